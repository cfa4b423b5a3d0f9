//! What a kernel's source tree says of its edition and of its names.

use super::edition::{POLICIES, STORES, Stores};
use crate::courses::toolchain;
use crate::runner::BuildDir;
use crate::runner::definitions::without_include;
use crate::sys::SYSTEM_PAGE;
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

pub const HEADER: &str = "h/paging.h";
/// The header is sought in a folder and in the three above it.
const FOLDERS_SEARCHED: usize = 4;

/// The top folder of a kernel's source.
pub struct Tree(PathBuf);

impl Tree {
    /// The tree in which a file or folder lies, or would lie if it were made.
    pub fn around(path: &Path) -> Option<Self> {
        let path = std::path::absolute(path).ok()?;
        let folder = path.ancestors().find(|it| it.is_dir())?;
        let folder = folder.canonicalize().ok()?;
        let mut folders = folder.ancestors().take(FOLDERS_SEARCHED);
        let top = folders.find(|folder| folder.join(HEADER).is_file())?;
        Some(Self(top.to_owned()))
    }

    pub fn header_path(&self) -> PathBuf {
        self.0.join(HEADER)
    }

    pub fn header(&self) -> Result<Header> {
        Header::read(&self.header_path(), &BuildDir::new()?)
    }

    /// What shows it to be of the newest edition. The header's policies and stores do not.
    pub fn sign_of_newest(&self) -> Option<String> {
        let paging = self.0.join("paging");
        let switches = paging.join("pr_debug.c");
        if switches.is_file() {
            return Some(format!("found {}", switches.display()));
        }
        // A student may have moved get_bs to another file, and then the header still declares it.
        let lacks_get_bs = paging.is_dir()
            && !paging.join("get_bs.c").exists()
            && !has_word(&self.header_path(), "get_bs");
        lacks_get_bs.then(|| format!("{} has no get_bs.c", paging.display()))
    }

    /// Whether the name is one of its headers, or a word in its source outside test programs.
    pub fn has(&self, name: &str, main: &Path) -> bool {
        if self.0.join("h").join(name).is_file() {
            return true;
        }
        let folders = ["h", "paging", "sys"].map(|folder| WalkDir::new(self.0.join(folder)));
        folders.into_iter().flatten().flatten().any(|entry| {
            let file = entry.file_name().to_string_lossy();
            let is_source = [".h", ".c", ".S"].iter().any(|end| file.ends_with(end));
            let is_test = file.contains("main") || Some(entry.file_name()) == main.file_name();
            entry.file_type().is_file() && is_source && !is_test && has_word(entry.path(), name)
        })
    }
}

fn has_word(path: &Path, word: &str) -> bool {
    let text = std::fs::read(path).unwrap_or_default();
    let mut words = text.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_');
    words.any(|found| found == word.as_bytes())
}

/// A kernel's `h/paging.h`, as the list of `#define` lines that the preprocessor makes of it.
pub struct Header(String);

impl Header {
    /// The preprocessor deals with comments and conditions. The header's own includes are left out,
    /// as they belong to a kernel for another machine.
    fn read(path: &Path, build_dir: &BuildDir) -> Result<Self> {
        let text = read_text(path).with_context(|| format!("cannot read {}", path.display()))?;
        let lines = text.split('\n').map(|it| without_include(it.as_bytes()));
        let copy = build_dir.write("kernel_paging.c", Vec::from_iter(lines).join(&b'\n'))?;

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

    /// The policies that have this number. A header that was carried over may give it to two.
    pub fn policies_numbered(&self, number: u64) -> impl Iterator<Item = &'static str> {
        let names = POLICIES.into_iter();
        names.filter(move |name| self.number(name) == Some(number))
    }

    pub fn policies(&self) -> Option<String> {
        let named = |number| self.policies_numbered(number).next();
        Some(format!("{},{}", named(3)?, named(4)?))
    }

    pub fn stores(&self) -> Option<Stores> {
        let bytes = self.number("BACKING_STORE_UNIT_SIZE")?;
        STORES
            .into_iter()
            .find(|it| it.pages * SYSTEM_PAGE as u64 == bytes)
    }
}

/// A file's text with `\n` at the end of each line, however it was saved.
fn read_text(path: &Path) -> std::io::Result<String> {
    let bytes = std::fs::read(path)?;
    // A byte-order mark is dropped, and may choose UTF-16 instead.
    let (text, _, _) = encoding_rs::UTF_8.decode(&bytes);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
