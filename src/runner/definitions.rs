//! Which functions a C file defines, as the compiler sees it.

use super::files::bytes_of;
use super::{BuildDir, Limits};
use crate::trace::Lines;
use anyhow::Result;
use std::path::Path;

/// The names that a function's body follows. `macros` are options such as `-DNAME`.
pub fn functions(path: &Path, macros: &[String]) -> Result<Vec<String>> {
    Ok(defined_in(&preprocessed(path, macros)?))
}

/// Whether the file defines and calls each of these functions, and none uses its first parameter.
pub fn are_stubs(path: &Path, names: &[&str]) -> Result<bool> {
    let code = preprocessed(path, &[])?;
    let tokens = tokens(&code);
    Ok(names
        .iter()
        .all(|name| is_stub(&tokens, name) && is_called(&tokens, name)))
}

fn is_called(tokens: &[&str], name: &str) -> bool {
    let mut depth = 0;
    tokens.iter().any(|&token| {
        depth += i32::from(token == "{") - i32::from(token == "}");
        depth > 0 && token == name
    })
}

fn is_stub(tokens: &[&str], name: &str) -> bool {
    let mut uses = tokens.split(|&token| token == name).skip(1);
    uses.any(|rest| {
        let parameter = rest
            .iter()
            .take_while(|it| !matches!(**it, "," | ")"))
            .last();
        let mut after = rest.iter().skip_while(|it| **it != ")").skip(1);
        let mut depth = 1;
        let is_defined = after.next() == Some(&"{");
        let mut body = after.take_while(|it| {
            depth += i32::from(**it == "{") - i32::from(**it == "}");
            depth > 0
        });
        is_defined && body.all(|it| Some(it) != parameter)
    })
}

/// The code without its comments and the unused branches of `#if`. Headers are not read, as they
/// may be missing.
fn preprocessed(path: &Path, macros: &[String]) -> Result<String> {
    // What cannot be read as text defines nothing.
    let Ok(mut lines) = Lines::open(path) else {
        return Ok(String::new());
    };
    let mut text = Vec::new();
    while let Ok(Some((_, line))) = lines.next() {
        text.extend(without_include(line));
        text.push(b'\n');
    }
    let build_dir = BuildDir::new()?;
    let source = build_dir.write("source.c", text)?;
    // The text is printed even after an error, which the build will report.
    let mut cc = BuildDir::compiler();
    cc.args(macros).args(["-E", "-P"]).arg(source);
    let ran = build_dir.run(&mut cc, Limits::for_build())?;
    Ok(String::from_utf8_lossy(&bytes_of(&ran.outputs[0])).into())
}

/// An `#include` becomes a pragma, which keeps any comment that starts on its line.
pub fn without_include(line: &[u8]) -> Vec<u8> {
    let directive = line.trim_ascii_start().strip_prefix(b"#");
    match directive.and_then(|rest| rest.trim_ascii_start().strip_prefix(b"include")) {
        Some(rest) => [b"#pragma include", rest].concat(),
        None => line.to_vec(),
    }
}

fn defined_in(code: &str) -> Vec<String> {
    let tokens = tokens(code);
    let (mut open, mut names) = (Vec::new(), Vec::new());
    for (index, &token) in tokens.iter().enumerate() {
        if token == "(" {
            open.push(index);
        } else if token == ")"
            && let Some(start @ 1..) = open.pop()
            && tokens.get(index + 1) == Some(&"{")
        {
            names.push(tokens[start - 1].to_owned());
        }
    }
    names
}

/// The words and the signs of C, without its pragmas. A string or a character is one.
fn tokens(code: &str) -> Vec<&str> {
    let is_of_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut tokens = Vec::new();
    for mut rest in code
        .lines()
        .map(str::trim)
        .filter(|line| !line.starts_with('#'))
    {
        while let Some(first) = rest.chars().next() {
            let length = if first == '"' || first == '\'' {
                let mut is_escaped = false;
                let closes = |letter: char| {
                    let closes = letter == first && !is_escaped;
                    is_escaped = letter == '\\' && !is_escaped;
                    closes
                };
                rest[1..].find(closes).map_or(rest.len(), |end| end + 2)
            } else if is_of_word(first) {
                rest.find(|letter| !is_of_word(letter))
                    .unwrap_or(rest.len())
            } else {
                first.len_utf8()
            };
            tokens.push(&rest[..length]);
            rest = rest[length..].trim_start();
        }
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stub_does_not_use_its_first_parameter() {
        let code = "int f(int); int f(int page, int b) { if (b) { b++; } return -1; } \
                    int g(int page) { if (1) {} return f(page, 0); }";
        let found = ["f", "g", "h"].map(|name| is_stub(&tokens(code), name));
        assert_eq!(found, [true, false, false]);
    }

    #[test]
    fn only_a_body_makes_a_definition() {
        let code = r#"
            int main(void); void tell(void (*how)(int))
            { puts("\"main() {"); mm(')'); }
            static void
            start (int a) {}"#;
        assert_eq!(defined_in(code), ["tell", "start"]);
    }
}
