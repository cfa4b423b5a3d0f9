//! What is known of a run that ended badly: where it was, and what it printed last.

use crate::grade::observe::{LastWords, SourceLine};
use crate::runner::Ending;
use std::os::unix::process::ExitStatusExt;

/// Of a longer loop, only the first and last lines are printed.
const LOOP_LINES_SHOWN: usize = 8;

/// `lines` are those of the ending's sites, or of an exception.
pub fn facts(
    ending: Ending,
    lines: &[SourceLine],
    is_exception: bool,
    words: &LastWords,
) -> Vec<String> {
    let heading = match ending {
        _ if lines.is_empty() => None,
        _ if is_exception => Some("An exception was raised at:"),
        Ending::Crashed(_) => Some("It crashed at:"),
        Ending::Exited(_) | Ending::NoLog => Some("It ended at:"),
        Ending::Spin => Some("It was going round these lines:"),
        _ => None,
    };
    let mut facts = Vec::new();
    if let Some(heading) = heading {
        let mut quotes = Vec::from_iter(lines.iter().map(|line| format!("  {line}")));
        if quotes.len() > LOOP_LINES_SHOWN {
            let middle = LOOP_LINES_SHOWN / 2..quotes.len() - LOOP_LINES_SHOWN / 2;
            quotes.splice(middle, ["  ...".into()]);
        }
        facts.push(heading.into());
        facts.extend(quotes);
    }
    facts.extend(words.lines());
    let aborted = ending.status().and_then(|it| it.signal()) == Some(libc::SIGABRT);
    let message = words.stderr.last().filter(|_| aborted);
    facts.extend(message.and_then(|it| heap_advice(it)).map(String::from));
    facts
}

/// What a message of glibc's allocator means. One that comes from freeing a block may also be about
/// the pointer that was passed.
fn heap_advice(message: &str) -> Option<&'static str> {
    let has = |signs: &[&str]| signs.iter().any(|sign| message.contains(sign));
    // A program may say "malloc(): " itself, through perror.
    if !has(&[
        "corrupt",
        "): invalid",
        "): unaligned",
        "): mismatching",
        "): double free",
        "sysmalloc",
    ]) {
        None
    } else if has(&[
        "free(): ",
        "realloc(): ",
        "munmap_chunk(): ",
        "double free or corruption",
    ]) {
        Some(
            "That message is libc's. Either this block is freed twice or did not come from malloc, \
             or the heap was damaged earlier, as by a write past the end of a block.",
        )
    } else if has(&[
        "malloc(): ",
        "malloc_consolidate(): ",
        "sysmalloc",
        "corrupted size vs. prev_size",
        "corrupted double-linked list",
    ]) {
        Some(
            "That message is libc's. The heap was damaged earlier, and this is only where it was \
             noticed. Look for a write past the end of a block, or to one that was freed.",
        )
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_cannot_be_the_calls_own_fault_is_called_earlier_damage() {
        let advice = |message| heap_advice(message).unwrap_or_default();
        assert!(advice("malloc(): corrupted top size").contains("only where it was noticed"));
        assert!(advice("free(): double free detected in tcache 2").contains("Either"));
        assert_eq!(advice("malloc(): Cannot allocate memory"), "");
        assert_eq!(advice("vmm.c:3: f: Assertion `malloc(4)' failed."), "");
    }
}
