//! Building a folder with its own Makefile.

use super::BuildDir;
use super::build_dir::LENIENT;
use super::built::Built;
use super::compilers::{self, CompilerCall};
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};
use std::process::Command;

/// In the order in which make looks for them.
pub const MAKEFILES: [&str; 3] = ["GNUmakefile", "makefile", "Makefile"];
/// Added to every compile, so that an address in the program can be traced to its line. It does
/// not change the machine code.
const LINE_NUMBERS: &str = "-g";

/// Something that the course's machines allowed and a current toolchain does not.
struct Concession {
    /// In the output of a build that needs it.
    signs: &'static [&'static str],
    flags: &'static str,
    remark: &'static str,
}

const CONCESSIONS: [Concession; 3] = [
    Concession {
        signs: &["multiple definition of", "duplicate symbol"],
        flags: "-fcommon",
        remark: "It links only with -fcommon, which was added: a variable is defined twice, perhaps \
                 by a header of the course's own, and GCC 10 and later refuse that.",
    },
    Concession {
        signs: &[
            "[-Wimplicit-function-declaration]",
            "[-Wimplicit-int]",
            "[-Wint-conversion]",
            "[-Wincompatible-pointer-types]",
            "[-Wreturn-mismatch]",
        ],
        flags: LENIENT,
        remark: "It compiles only with the errors that GCC 14 brought turned off, which was \
                 done.",
    },
    Concession {
        signs: &["undefined reference to"],
        flags: "-lm",
        remark: "It links only with -lm after the sources, which was added.",
    },
];

impl Concession {
    fn might_mend(&self, built: &Built) -> bool {
        let mut errors = built
            .output
            .lines()
            .filter(|line| !line.contains("warning:"));
        errors.any(|line| self.signs.iter().any(|sign| line.contains(sign)))
    }
}

pub fn makefile(folder: &Path) -> Option<PathBuf> {
    MAKEFILES
        .iter()
        .map(|name| folder.join(name))
        .find(|path| path.is_file())
}

/// Runs make in the folder that `lay_out` makes afresh for each try. A build that fails is tried
/// again with each concession that its errors call for. Returns the last try, and a remark for each
/// concession that it had.
pub fn make(
    build_dir: &BuildDir,
    lay_out: impl Fn() -> Result<PathBuf>,
) -> Result<(Built, Vec<&'static str>)> {
    let mut flags = LINE_NUMBERS.to_owned();
    let mut remarks = Vec::new();
    loop {
        let mut make = Command::new("make");
        make.current_dir(lay_out()?);
        compilers::add_flags(build_dir, &mut make, &flags)?;
        let built = build_dir.build(&mut make)?;
        let failed = built
            .ending
            .status()
            .is_some_and(|status| !status.success());
        if failed && let Some(name) = built.missing_compiler() {
            bail!("the Makefile needs {name}, which cannot be found; install it");
        }
        let mut untried = CONCESSIONS
            .iter()
            .filter(|it| !remarks.contains(&it.remark));
        match untried.find(|concession| concession.might_mend(&built)) {
            Some(concession) if failed => {
                flags = format!("{flags} {}", concession.flags);
                remarks.push(concession.remark);
            }
            _ => {
                // One that did not mend its error was not what the build needed.
                let did_nothing = |remark: &str| {
                    CONCESSIONS
                        .iter()
                        .any(|it| it.remark == remark && it.might_mend(&built))
                };
                remarks.retain(|remark| !did_nothing(remark));
                return Ok((built, remarks));
            }
        }
    }
}

/// The compiler's calls in a plain `make`. Nothing is compiled, so a Makefile that goes on to run
/// its tests finds no program to run, and its errors are ignored.
pub fn planned_calls(build_dir: &BuildDir, folder: &Path) -> Result<Vec<CompilerCall>> {
    if makefile(folder).is_none() {
        return Ok(Vec::new());
    }
    let mut make = Command::new("make");
    make.args(["--ignore-errors", "--keep-going"]);
    compilers::record_calls(build_dir, make.current_dir(folder))
}
