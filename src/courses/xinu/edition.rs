//! Which edition of the assignment a program is for: its two policies, and the size of its stores.

use crate::courses::toolchain::{self, note};
use crate::runner::BuildDir;
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

pub const POLICIES: [&str; 5] = ["SC", "AGING", "LFU", "FIFO", "LRU"];
pub const DEFAULT_POLICIES: &str = "FIFO,LRU";
const DEFAULT_STORES: &str = "16x128";
/// Each value of STORES, with the bytes in one such store.
const STORES: [(&str, u64); 2] = [(DEFAULT_STORES, 128 * 4096), ("8x256", 256 * 4096)];
pub const HEADER: &str = "h/paging.h";
/// The header is sought in the program's own folder and in the three above it.
const FOLDERS_SEARCHED: usize = 4;

/// The values of `XINU_POLICIES` and `XINU_STORES` for our headers.
pub struct Edition {
    pub policies: String,
    pub stores: String,
}

/// The top folder of the kernel's source in which the program lies, if there is one.
pub fn kernel_tree(main: &Path) -> Option<PathBuf> {
    let main = std::path::absolute(main).ok()?;
    let folder = main.parent()?.canonicalize().ok()?;
    let mut folders = folder.ancestors().take(FOLDERS_SEARCHED);
    let tree = folders.find(|folder| folder.join(HEADER).is_file());
    tree.map(Path::to_owned)
}

/// Takes what the user gave, then what the kernel's header gives, and then the defaults. A header
/// that gives none of ours is no error, as a program that needs only the defaults may lie anywhere.
pub fn choose(
    policies: Option<&str>,
    stores: Option<&str>,
    tree: Option<&Path>,
    build_dir: &BuildDir,
) -> Result<Edition> {
    let mut policies = policies.map(parse_policies).transpose()?;
    let mut stores = stores.map(parse_stores).transpose()?;
    if let Some(tree) = tree
        && (policies.is_none() || stores.is_none())
    {
        let header = Header::read(&tree.join(HEADER), build_dir)?;
        let mut found = String::new();
        let mut assumed = Vec::new();
        if policies.is_none() {
            policies = header.policies();
            match &policies {
                Some(policies) => found += &format!(" POLICIES={policies}"),
                None => assumed.push(format!(
                    "POLICIES={DEFAULT_POLICIES}, as its policies 3 and 4 are not two of {}; \
                     --policies chooses others",
                    POLICIES.join(", ")
                )),
            }
        }
        if stores.is_none() {
            stores = header.stores();
            match &stores {
                Some(stores) => found += &format!(" STORES={stores}"),
                None => assumed.push(format!(
                    "STORES={DEFAULT_STORES}, as it does not give BACKING_STORE_UNIT_SIZE as \
                     0x80000 or 0x100000; --stores chooses another"
                )),
            }
        }
        let path = tree.join(HEADER);
        if !found.is_empty() {
            note(format_args!("found {}, so{found}", path.display()));
        }
        for assumption in assumed {
            note(format_args!("{}: assumed {assumption}", path.display()));
        }
    }
    Ok(Edition {
        policies: policies.unwrap_or(DEFAULT_POLICIES.into()),
        stores: stores.unwrap_or(DEFAULT_STORES.into()),
    })
}

fn parse_policies(text: &str) -> Result<String> {
    let policies = text.replace(' ', "").to_ascii_uppercase();
    let names: Vec<&str> = policies.split(',').collect();
    ensure!(
        !names.contains(&"NRU"),
        "NRU is not offered: it needs a timer that clears accessed bits, and processes here are \
         never interrupted"
    );
    let are_offered = names.iter().all(|name| POLICIES.contains(name));
    ensure!(
        are_offered && names.len() == 2 && names[0] != names[1],
        "POLICIES is '{policies}'; it must be two of SC, AGING, LFU, FIFO and LRU, as in SC,AGING"
    );
    Ok(policies)
}

fn parse_stores(text: &str) -> Result<String> {
    let stores = text.to_ascii_lowercase();
    ensure!(
        STORES.iter().any(|&(name, _)| name == stores),
        "STORES is '{stores}'; it must be 16x128 or 8x256"
    );
    Ok(stores)
}

/// A kernel's `h/paging.h`, as the list of `#define` lines that the preprocessor makes of it.
struct Header(String);

impl Header {
    /// The preprocessor deals with comments and conditions. The header's own includes are left out,
    /// as they belong to a kernel for another machine.
    fn read(path: &Path, build_dir: &BuildDir) -> Result<Self> {
        let text = read_text(path).with_context(|| format!("cannot read {}", path.display()))?;
        let kept: Vec<&str> = text.lines().map(without_include).collect();
        let copy = build_dir.write("kernel_paging.c", kept.join("\n") + "\n")?;

        let listed = build_dir.build(toolchain::compiler().args(["-E", "-dM"]).arg(&copy))?;
        ensure!(
            listed.output.contains("#define "),
            "the compiler cannot read {}: {}",
            path.display(),
            listed.first_errors().join("\n")
        );
        Ok(Self(listed.output))
    }

    /// The value of a macro that is a plain number, perhaps in brackets.
    fn number(&self, name: &str) -> Option<u64> {
        let start = format!("#define {name} ");
        let value = self.0.lines().find_map(|line| line.strip_prefix(&start))?;
        let value = value.trim_matches(['(', ')', ' ']).to_ascii_lowercase();
        let digits = value.trim_end_matches(['u', 'l']);
        match digits.strip_prefix("0x") {
            Some(hex) => u64::from_str_radix(hex, 16).ok(),
            None => digits.parse().ok(),
        }
    }

    fn policies(&self) -> Option<String> {
        let named = |number| {
            let mut names = POLICIES.iter();
            names.find(|name| self.number(name) == Some(number))
        };
        Some(format!("{},{}", named(3)?, named(4)?))
    }

    fn stores(&self) -> Option<String> {
        let size = self.number("BACKING_STORE_UNIT_SIZE")?;
        let (name, _) = STORES.iter().find(|&&(_, bytes)| bytes == size)?;
        Some(name.to_string())
    }
}

/// A file's text with `\n` at the end of each line, however it was saved.
fn read_text(path: &Path) -> std::io::Result<String> {
    let bytes = std::fs::read(path)?;
    // A byte-order mark is dropped, and may choose UTF-16 instead.
    let (text, _, _) = encoding_rs::UTF_8.decode(&bytes);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Empties an `#include` line, but for a comment that starts on it and may go on below.
fn without_include(line: &str) -> &str {
    let directive = line.trim_start().strip_prefix('#').unwrap_or_default();
    if !directive.trim_start().starts_with("include") {
        return line;
    }
    line.find("/*").map_or("", |start| &line[start..])
}
