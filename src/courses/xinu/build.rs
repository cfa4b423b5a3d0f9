//! Compiling a Xinu program, with the set of names that it was written for.
//!
//! Our headers offer all of Xinu's names, or with `XINU_BASIC_NAMES` only the basic ones. A program
//! that has its own `STATWORD`, or calls libc's `remove`, builds only with the basic ones.

use super::edition::{DEFAULT_POLICIES, Edition, NEWEST};
use super::failure::{Failure, HEADER_FOLDER};
use super::given::Given;
use super::tree::Tree;
use crate::courses::toolchain::{self, note};
use crate::runner::{BuildDir, link};
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::process::Command;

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

const BASIC_NAMES: &str = "-DXINU_BASIC_NAMES";
/// With the basic names, a call of Xinu's `shutdown` or `send` would quietly reach the one that
/// libc has for sockets. `--wrap=NAME` sends it to `__wrap_NAME`, and with no such function the
/// link fails.
const WITHOUT_SOCKET_CALLS: &str = "-Wl,--wrap=shutdown,--wrap=send";
const XINUS_IN_THEIR_PLACE: &str =
    "-Wl,--defsym=__wrap_shutdown=xinu_shutdown,--defsym=__wrap_send=xinu_send";

/// Why a program does not build, and the edition in which it was tried first.
type Refusal = (Failure, Edition);

pub struct Builder<'a> {
    main: &'a Path,
    /// The kernel's source in which `main` lies.
    tree: Option<&'a Tree>,
    library: PathBuf,
    build_dir: &'a BuildDir,
}

impl<'a> Builder<'a> {
    pub fn new(build_dir: &'a BuildDir, main: &'a Path, tree: Option<&'a Tree>) -> Result<Self> {
        let library = link::library("libpagelab-xinu.a")?;
        for (name, text) in HEADERS {
            build_dir.write(Path::new(HEADER_FOLDER).join(name), text)?;
        }
        Ok(Self {
            main,
            tree,
            library,
            build_dir,
        })
    }

    fn program(&self) -> PathBuf {
        self.build_dir.path("main")
    }

    /// Returns the program, which lies in the build folder. One that does not build in its tree's
    /// edition is tried in others, as far as the user has left them open.
    pub fn build(&self, given: &Given) -> Result<PathBuf> {
        let refusal = match given.newest(self.tree) {
            Some(newest) => self.try_newest(newest, given)?,
            None => self.try_earlier(given)?,
        };
        match refusal {
            Some((failure, edition)) => Err(failure.explain(self.main, &edition, self.tree)),
            None => Ok(self.program()),
        }
    }

    /// Unless the user named the newest edition, the earlier ones are tried too.
    fn try_newest(&self, newest: Edition, given: &Given) -> Result<Option<Refusal>> {
        let Some(failure) = self.try_each_set_of_names(&newest)? else {
            return Ok(None);
        };
        if !given.is_newest {
            note(format_args!(
                "{} does not build with EDITION={NEWEST}, so the earlier editions are tried",
                self.main.display()
            ));
            if self.try_earlier(given)?.is_none() {
                return Ok(None);
            }
        }
        Ok(Some((failure, newest)))
    }

    /// Unless the user gave the policies, the default ones are tried too.
    fn try_earlier(&self, given: &Given) -> Result<Option<Refusal>> {
        let edition = given.earlier(self.tree)?;
        let Some(failure) = self.try_each_set_of_names(&edition)? else {
            return Ok(None);
        };
        if given.policies.is_none() && edition.policies != DEFAULT_POLICIES {
            let default = Edition {
                policies: DEFAULT_POLICIES.into(),
                ..edition
            };
            if self.try_each_set_of_names(&default)?.is_none() {
                note(format_args!(
                    "built with POLICIES={DEFAULT_POLICIES} instead, as {} does not build with {}",
                    self.main.display(),
                    edition.policies
                ));
                return Ok(None);
            }
        }
        Ok(Some((failure, edition)))
    }

    /// Returns `None` once the program is built.
    fn try_each_set_of_names(&self, edition: &Edition) -> Result<Option<Failure>> {
        let headers = self.headers_included(edition)?;
        let includes = |name| headers.iter().any(|header| header.ends_with(name));
        let uses_sockets = includes("sys/socket.h");
        let mut basic = vec![BASIC_NAMES];
        if !uses_sockets {
            basic.push(WITHOUT_SOCKET_CALLS);
        }
        // Such a program has asked for libc's `read` and `write`, and might build with ours too.
        if includes("unistd.h") && self.compile(edition, &basic)?.is_none() {
            return Ok(None);
        }
        let Some(with_all) = self.compile(edition, &[])? else {
            return Ok(None);
        };
        if !uses_sockets {
            basic.push(XINUS_IN_THEIR_PLACE);
        }
        let Some(with_basic) = self.compile(edition, &basic)? else {
            note(format_args!(
                "built with {BASIC_NAMES}, so calls such as open, read and write go to libc and \
                 not to Xinu's console. With all of Xinu's names: {}",
                with_all.summary()
            ));
            return Ok(None);
        };
        if with_basic.is_part_of(&with_all) {
            return Ok(Some(with_basic));
        }
        Ok(Some(with_all))
    }

    fn headers_included(&self, edition: &Edition) -> Result<Vec<PathBuf>> {
        let mut cc = self.compiler(edition, &[BASIC_NAMES]);
        let listed = self.build_dir.build(cc.arg("-M"))?;
        let words = listed.output.split_whitespace();
        Ok(words.map(PathBuf::from).collect())
    }

    /// Returns `None` if the program is built.
    fn compile(&self, edition: &Edition, options: &[&str]) -> Result<Option<Failure>> {
        let mut cc = self.compiler(edition, options);
        cc.args(["-x", "none", "-pie"])
            .arg(&self.library)
            .arg("-lm");
        let built = self.build_dir.build(cc.arg("-o").arg(self.program()))?;
        Ok((!built.succeeded()).then_some(Failure(built)))
    }

    fn compiler(&self, edition: &Edition, options: &[&str]) -> Command {
        let mut cc = toolchain::compiler();
        cc.arg("-I").arg(self.build_dir.path(HEADER_FOLDER));
        cc.args(options).args(edition.defines());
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
