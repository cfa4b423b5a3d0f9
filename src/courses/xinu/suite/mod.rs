//! Programs that a student boots on their own kernel, each for one rule of the handout.
//!
//! Each is written as one `main.c`: its settings, `harness.c`, and then its own file. They are C89,
//! and judge only what every handout of their edition settles.

mod target;

use super::Given;
use super::tree::Tree;
use crate::report::output;
use anyhow::Result;
use std::collections::BTreeMap;
use std::path::Path;
use target::Target;

struct Program {
    name: &'static str,
    source: &'static str,
    rule: &'static str,
}

macro_rules! program {
    ($name:literal, $rule:expr) => {
        Program {
            name: $name,
            source: include_str!(concat!($name, ".c")),
            rule: $rule,
        }
    };
}

/// Later ones rely on what earlier ones check.
const IN_EVERY_EDITION: [Program; 14] = [
    program!("mapping", "Mapped pages keep what is written to them."),
    program!(
        "bad-arguments",
        "Arguments that the handout rules out get SYSERR."
    ),
    program!(
        "store-calls",
        "write_bs and read_bs copy whole pages to and from a store."
    ),
    program!(
        "separate-stores",
        "One address in two processes can map two stores."
    ),
    program!(
        "unmap-writes-back",
        "Changed pages reach their store at xmunmap."
    ),
    program!(
        "death-writes-back",
        "Changed pages reach their store when their process dies."
    ),
    program!(
        "illegal-access",
        "An access to a page that is not mapped kills that process alone."
    ),
    program!("gone-after-unmap", "A page cannot be read after xmunmap."),
    program!(
        "private-heaps",
        "Each process from vcreate has a heap of its own in virtual memory."
    ),
    program!(
        "heap-limit",
        "vgetmem gives separate blocks, and no more than the process's heap holds."
    ),
    program!(
        "heap-joins-blocks",
        "vfreemem joins free blocks that lie side by side."
    ),
    program!(
        "heap-store-freed",
        "A heap's store is free again when its process dies."
    ),
    program!(
        "eviction-keeps-data",
        "A page that is evicted comes back with its data."
    ),
    program!(
        "shared-store",
        "Two living processes that map one store see each other's writes."
    ),
];
const WITH_GET_BS: Program = program!(
    "store-sizes",
    "get_bs returns the size of a store that exists, until release_bs frees it."
);
const WITHOUT_GET_BS: Program = program!(
    "heap-store-exclusive",
    "The store of a living process's heap cannot be mapped."
);
const FIFO: Program = program!(
    "default-policy",
    "FIFO evicts the page that was loaded first."
);
const SECOND_CHANCE: Program = program!(
    "default-policy",
    "SC passes over a page that was accessed, and evicts the next that was not."
);

/// Writes the programs and their README, and returns a line that says so.
pub fn write(dir: &Path, given: &Given, force: bool) -> Result<String> {
    let tree = Tree::around(dir).or_else(|| Tree::around(Path::new(".")));
    let target = Target::choose(given, tree.as_ref())?;
    let mut files = BTreeMap::new();
    let mut rows = String::new();
    for (program, number) in programs(&target).zip(1..) {
        let name = format!("{number:02}-{}", program.name);
        rows += &format!("| `{name}` | {} |\n", program.rule);
        let text = main_file(&name, &program, &target);
        files.insert(dir.join(name).join("main.c"), text);
    }
    let count = files.len();
    let readme = include_str!("README.txt")
        .replace("{edition}", &target.to_string())
        .replace("{options}", &target.options())
        .replace("{rows}\n", &rows);
    let readme_path = dir.join("README.md");
    files.insert(readme_path.clone(), readme);
    output::save_all(&files, force, "name another folder")?;
    Ok(format!(
        "Wrote {count} programs for {target}.\n{} says how to run them.\n",
        readme_path.display()
    ))
}

fn programs(target: &Target) -> impl Iterator<Item = Program> {
    let stores = match target.is_newest {
        true => WITHOUT_GET_BS,
        false => WITH_GET_BS,
    };
    let policy = match target.policy {
        Some("FIFO") => Some(FIFO),
        Some("SC") => Some(SECOND_CHANCE),
        _ => None,
    };
    IN_EVERY_EDITION.into_iter().chain([stores]).chain(policy)
}

fn main_file(name: &str, program: &Program, target: &Target) -> String {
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
         /* The stores that are sure to exist, and a number and a size that are sure not to. */\n\
         #define TEST_STORES {stores}\n\
         #define TEST_STORE_PAGES {pages}\n\
         #define TEST_NO_STORE {no_store}\n\
         #define TEST_TOO_MANY_PAGES {too_many}\n\n\
         {harness}\n/* The test. */\n\n{source}",
        includes = includes.concat(),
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
