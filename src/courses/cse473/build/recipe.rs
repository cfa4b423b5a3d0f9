//! Which files are the solution of a year up to 2016, and how its Makefile compiles them.

use crate::courses::cse473::expected::tidy_lines;
use crate::runner::CompilerCall;
use crate::runner::files::entries;
use std::path::{Path, PathBuf};

/// Options whose value may be the next argument.
const WITH_VALUE: [&str; 9] = [
    "-D", "-U", "-I", "-include", "-isystem", "-iquote", "-l", "-L", "-o",
];
/// The starts of the options that bear on compiling, and of those that bear on linking.
const FOR_COMPILING: [&str; 12] = [
    "-D", "-U", "-I", "-include", "-isystem", "-iquote", "-std=", "-ansi", "-O", "-f", "-m",
    "-pthread",
];
const FOR_LINKING: [&str; 7] = [
    "-l",
    "-pthread",
    "-fsanitize",
    "-fopenmp",
    "-m",
    "-no-pie",
    "-static",
];

pub struct Recipe {
    /// The files without a `main`, with the handout's own first.
    pub sources: Vec<Source>,
    pub link_options: Vec<String>,
}

pub struct Source {
    /// Where the compiler runs.
    pub folder: PathBuf,
    /// Its path from there.
    pub name: PathBuf,
    pub options: Vec<String>,
    /// False for a file that may be no part of the solution, and so need not compile.
    pub needed: bool,
}

impl Recipe {
    /// `calls` are those of a plain `make` in `copy`, and `main_file` is what the handout asks for.
    pub fn new(copy: &Path, calls: &[CompilerCall], main_file: &str) -> Self {
        let mut sources: Vec<Source> = Vec::new();
        let mut link_options = Vec::new();
        for call in calls {
            let (options, files) = split(&call.arguments);
            for name in files {
                let path = call.folder.join(name);
                let known = sources.iter().any(|it| it.folder.join(&it.name) == path);
                if !known && is_solution_source(&path, main_file) {
                    sources.push(Source {
                        folder: call.folder.clone(),
                        name: name.into(),
                        options: starting_with(&options, &FOR_COMPILING),
                        needed: true,
                    });
                }
            }
            // Beside -L, a library may be one that the Makefile makes of these very sources.
            let own_libraries = options.iter().any(|option| option.starts_with("-L"));
            let mut wanted = starting_with(&options, &FOR_LINKING);
            wanted.retain(|option| !(own_libraries && option.starts_with("-l")));
            link_options.extend(wanted);
        }
        sources.sort_by_key(|source| !source.name.ends_with(main_file));
        if sources.is_empty() {
            sources = possible_sources(copy, main_file);
            if let Some(first) = sources.first_mut() {
                first.needed = true;
            }
        } else if !sources[0].name.ends_with(main_file) {
            // Make may have stopped short of it, for lack of a test.
            sources.extend(possible_sources(copy, main_file));
        }
        Self {
            sources,
            link_options,
        }
    }
}

/// With no word from make, any C file in the folder may be a part. The linker takes those it needs.
fn possible_sources(copy: &Path, main_file: &str) -> Vec<Source> {
    let mut paths = entries(copy);
    paths.retain(|path| is_solution_source(path, main_file));
    paths.sort_by_key(|path| !path.ends_with(main_file));
    let source = |path: PathBuf| Source {
        folder: copy.into(),
        name: path.file_name().unwrap_or_default().into(),
        options: Vec::new(),
        needed: false,
    };
    paths.into_iter().map(source).collect()
}

/// A compiler's options, each joined to its value, and its other arguments.
fn split(arguments: &[String]) -> (Vec<String>, Vec<&String>) {
    let (mut options, mut files) = (Vec::new(), Vec::new());
    let mut rest = arguments.iter();
    while let Some(word) = rest.next() {
        if WITH_VALUE.contains(&word.as_str()) {
            let value = rest.next().map_or("", String::as_str);
            options.push(format!("{word}{value}"));
        } else if word.starts_with('-') {
            options.push(word.clone());
        } else {
            files.push(word);
        }
    }
    (options, files)
}

fn starting_with(options: &[String], starts: &[&str]) -> Vec<String> {
    let wanted = |option: &&String| starts.iter().any(|start| option.starts_with(start));
    options.iter().filter(wanted).cloned().collect()
}

fn is_solution_source(path: &Path, main_file: &str) -> bool {
    let is_c = path.extension().is_some_and(|ending| ending == "c") && path.is_file();
    is_c && (path.ends_with(main_file) || !defines_main(path))
}

pub fn defines_main(path: &Path) -> bool {
    // A tidy line has one tab between its words.
    let starts_main = |line: &String| {
        let rest = line
            .trim_start_matches("int\t")
            .trim_start_matches("void\t");
        rest.starts_with("main(") || rest.starts_with("main\t(")
    };
    tidy_lines(path).unwrap_or_default().iter().any(starts_main)
}
