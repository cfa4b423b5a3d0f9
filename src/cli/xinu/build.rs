//! Compiling a Xinu program, with the set of names that it was written for.
//!
//! Our headers offer all of Xinu's names, or with `XINU_BASIC_NAMES` only the basic ones. A program
//! that has its own `STATWORD`, or calls libc's `remove`, builds only with the basic ones.

use super::edition::{DEFAULT_POLICIES, Edition};
use super::failure::Failure;
use crate::cli::toolchain::{self, note};
use crate::runner::link;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

macro_rules! headers {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../../../include/xinu/", $name)))),*]
    };
}

/// The command carries the headers, so that it has only the library to find.
const HEADERS: &[(&str, &str)] = headers!(
    "calls.h" "conf.h" "console.h" "edition.h" "io.h" "kernel.h" "mem.h" "paging.h" "proc.h" "q.h"
    "sem.h" "skeleton.h" "sleep.h" "stdio.h" "tables.h" "xinu.h"
);

const ALL_NAMES: &[&str] = &[];
const BASIC_NAMES: &[&str] = &["-DXINU_BASIC_NAMES"];
/// With the basic names, a call of Xinu's `shutdown` would quietly reach the one that libc has for
/// sockets. `--wrap` makes the link fail instead.
const BASIC_NAMES_WITHOUT_SHUTDOWN: &[&str] = &["-DXINU_BASIC_NAMES", "-Wl,--wrap=shutdown"];

pub struct Builder<'a> {
    main: &'a Path,
    /// The kernel's source in which `main` lies.
    tree: Option<&'a Path>,
    library: PathBuf,
    scratch: TempDir,
}

impl<'a> Builder<'a> {
    pub fn new(main: &'a Path, tree: Option<&'a Path>) -> Result<Self> {
        let library = link::library("libpagelab-xinu.a")?;
        let scratch = TempDir::with_prefix("pagelab").context("cannot make a temporary folder")?;
        for (name, text) in HEADERS {
            let path = scratch.path().join(name);
            std::fs::write(&path, text)
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(Self {
            main,
            tree,
            library,
            scratch,
        })
    }

    /// A folder that lasts as long as the builder.
    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    fn program(&self) -> PathBuf {
        self.scratch().join("xinu")
    }

    /// Returns the program, which lies in the scratch folder. Unless the user gave the policies, a
    /// program that does not build with its kernel's is also tried with the default ones.
    pub fn build(&self, edition: Edition, policies_were_given: bool) -> Result<PathBuf> {
        let Some(failure) = self.try_each_set_of_names(&edition)? else {
            return Ok(self.program());
        };
        if !policies_were_given && edition.policies != DEFAULT_POLICIES {
            let default = Edition {
                policies: DEFAULT_POLICIES.into(),
                stores: edition.stores.clone(),
            };
            if self.try_each_set_of_names(&default)?.is_none() {
                note(format_args!(
                    "built with POLICIES={DEFAULT_POLICIES} instead, as {} does not build with {}",
                    self.main.display(),
                    edition.policies
                ));
                return Ok(self.program());
            }
        }
        Err(failure.explain(self.main, &edition, self.tree))
    }

    /// Returns `None` once the program is built.
    fn try_each_set_of_names(&self, edition: &Edition) -> Result<Option<Failure>> {
        // Such a program has asked for libc's `read` and `write`, and might build with ours too.
        if self.includes_unistd(edition)?
            && self
                .compile(edition, BASIC_NAMES_WITHOUT_SHUTDOWN)?
                .is_none()
        {
            return Ok(None);
        }
        let Some(with_all) = self.compile(edition, ALL_NAMES)? else {
            return Ok(None);
        };
        let Some(with_basic) = self.compile(edition, BASIC_NAMES)? else {
            note(format_args!(
                "built with -DXINU_BASIC_NAMES, so names such as open, read and shutdown are not \
                 Xinu's. With all of Xinu's names: {}",
                with_all.summary()
            ));
            return Ok(None);
        };
        if with_basic.is_part_of(&with_all) {
            return Ok(Some(with_basic));
        }
        Ok(Some(with_all))
    }

    fn includes_unistd(&self, edition: &Edition) -> Result<bool> {
        let included = toolchain::run(self.compiler(edition, BASIC_NAMES).arg("-M"))?;
        let mut headers = included.stdout.split_whitespace();
        Ok(headers.any(|header| header.ends_with("/unistd.h")))
    }

    /// Returns `None` if the program is built.
    fn compile(&self, edition: &Edition, names: &[&str]) -> Result<Option<Failure>> {
        let mut cc = self.compiler(edition, names);
        cc.args(["-x", "none", "-pie"]).arg(&self.library);
        let finished = toolchain::run(cc.arg("-o").arg(self.program()))?;
        Ok((!finished.succeeded).then_some(Failure(finished.stderr)))
    }

    fn compiler(&self, edition: &Edition, names: &[&str]) -> Command {
        let mut cc = toolchain::compiler();
        cc.arg("-I").arg(self.scratch()).args(names);
        // A program may define FIFO and LRU itself, which would garble this option.
        if edition.policies != DEFAULT_POLICIES {
            cc.arg(format!("-DXINU_POLICIES={}", edition.policies));
        }
        cc.arg(format!("-DXINU_STORES={}", edition.stores));
        cc.args(["-x", "c"]).arg(self.main);
        cc
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_header_is_carried() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/include/xinu");
        for entry in std::fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let is_carried = super::HEADERS.iter().any(|(name, _)| path.ends_with(name));
            assert!(is_carried, "{}", path.display());
        }
    }
}
