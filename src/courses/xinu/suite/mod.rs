//! Programs that a student boots on their own kernel, each for one rule of the handout.
//!
//! Each is written as one `main.c`: its settings, `harness.c`, and then its own file. They are C89.

mod target;

use super::Given;
use super::tree::Tree;
use crate::report::output;
use anyhow::Result;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use target::Target;

struct Program {
    name: &'static str,
    source: &'static str,
    rule: &'static str,
    is_for: fn(&Target) -> bool,
}

macro_rules! program {
    ($number:literal $name:literal, $rule:literal) => {
        program!($number $name, $rule, |_| true)
    };
    ($number:literal $name:literal, $rule:literal, $is_for:expr) => {
        Program {
            name: concat!($number, "-", $name),
            source: include_str!(concat!($name, ".c")),
            rule: $rule,
            is_for: $is_for,
        }
    };
}

/// Later ones rely on what earlier ones check.
const PROGRAMS: &[Program] = &[
    program!("01" "mapping", "Mapped pages keep what is written to them."),
    program!("02" "bad-arguments", "Arguments that the handout rules out get SYSERR."),
    program!("03" "store-calls", "write_bs and read_bs copy whole pages to and from a store."),
    program!("04" "separate-stores", "One address in two processes can map two stores."),
    program!("05" "unmap-writes-back", "Changed pages reach their store at xmunmap."),
    program!("06" "death-writes-back", "Changed pages reach their store when their process dies."),
    program!("07" "illegal-access", "An access to an unmapped page kills that process alone."),
    program!("08" "gone-after-unmap", "xmunmap takes away that mapping, and no other."),
    program!("09" "private-heaps", "Each process from vcreate has its own heap in virtual memory."),
    program!("10" "heap-limit", "vgetmem gives separate blocks, and no more than the heap holds."),
    program!("11" "heap-joins-blocks", "vfreemem joins free blocks that lie side by side."),
    program!("12" "heap-store-freed", "A heap's store is free again when its process dies."),
    program!("13" "eviction-keeps-data", "A page that is evicted comes back with its data."),
    program!("14" "shared-store",
        "Two living processes that map one store see each other's writes.",
        |target| target.is_newest),
    program!("14" "shared-store",
        "Two living processes that map one store see each other's writes. (A much-copied grading \
         test needs this; your handout may not.)",
        |target| !target.is_newest),
    program!("15" "heap-store-exclusive",
        "The store of a living process's heap cannot be mapped.",
        |target| target.is_newest),
    program!("15" "store-sizes",
        "get_bs returns the size of a store that exists, until release_bs frees it.",
        |target| !target.is_newest),
    program!("16" "default-policy",
        "FIFO evicts the page that was loaded first.",
        |target| target.policy == Some("FIFO")),
    program!("16" "default-policy",
        "SC passes over a page that was accessed, and evicts the next that was not.",
        |target| target.policy == Some("SC")),
    // The stores that both shapes have are too few to overfill the frames with heaps.
    program!("17" "heaps-survive-eviction",
        "A heap's page that another process evicts comes back with its data.",
        |target| target.stores.is_some()),
];

/// Writes the programs and their README, and returns what to tell the user.
pub fn write(dir: &Path, given: &Given, force: bool) -> Result<String> {
    let tree = Tree::around(dir).or_else(|| Tree::around(Path::new(".")));
    let target = Target::choose(given, tree.as_ref())?;
    let path_of = |program: &Program| dir.join(program.name).join("main.c");
    let mut files = BTreeMap::new();
    let mut rows = String::new();
    for program in PROGRAMS.iter().filter(|it| (it.is_for)(&target)) {
        rows += &format!("| `{}` | {} |\n", program.name, program.rule);
        files.insert(path_of(program), main_file(program, &target));
    }
    let count = files.len();
    let readme = include_str!("README.txt")
        .replace("{edition}", &target.to_string())
        .replace("{options}", &target.options())
        .replace("{rows}\n", &rows);
    let readme_path = dir.join("README.md");
    files.insert(readme_path.clone(), readme);
    output::save_all(&files, force, "name another folder")?;

    let paths: BTreeSet<PathBuf> = PROGRAMS.iter().map(path_of).collect();
    let others = paths.iter().filter(|path| !files.contains_key(*path));
    for path in others.filter(|path| path.exists()) {
        let path = path.display();
        output::warn(format_args!("{path} is left over, and is not for {target}"));
    }
    Ok(format!(
        "Wrote {count} programs for {target}.\n{} says how to run them.\n",
        readme_path.display()
    ))
}

fn main_file(program: &Program, target: &Target) -> String {
    let (least, most) = target.store_bounds();
    let includes = ["conf", "kernel", "proc", "stdio", "paging"];
    let includes = includes.map(|header| format!("#include <{header}.h>\n"));
    format!(
        "/* Copy this over sys/main.c and boot. The test is at the end, in run_test. */\n\
         {includes}\n\
         #define TEST_NAME \"{name}\"\n\
         #define TEST_RULE \"{rule}\"\n\
         #define TEST_EDITION \"{target}\"\n\
         #define TEST_HAS_GET_BS {has_get_bs}\n\
         #define TEST_SECOND_CHANCE {second_chance}\n\
         /* Stores that are sure to be allowed, and a number and a size that are sure not to be. */\n\
         #define TEST_STORES {stores}\n\
         #define TEST_STORE_PAGES {pages}\n\
         #define TEST_NO_STORE {no_store}\n\
         #define TEST_TOO_MANY_PAGES {too_many}\n\n\
         {harness}\n/* The test. */\n\n{source}",
        includes = includes.concat(),
        name = program.name,
        rule = program.rule,
        has_get_bs = u8::from(!target.is_newest),
        second_chance = u8::from(target.policy == Some("SC")),
        stores = least.count,
        pages = least.pages,
        no_store = most.count,
        too_many = most.pages + 1,
        harness = include_str!("harness.c"),
        source = program.source,
    )
}
