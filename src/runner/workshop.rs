//! A scratch folder, and running compilers and drivers in it.

use super::{Limits, Supervisor};
use crate::course::Driver;
use crate::course::samples::Settings;
use crate::trace::{shown, visible};
use anyhow::{Context, Result};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;
use tempfile::TempDir;

const BUILD_LIMITS: Limits = Limits {
    time: Duration::from_secs(60),
    output: 256 << 20,
};
/// How much of a build's output is searched, and how many of its lines are shown.
const BUILD_OUTPUT: u64 = 4 << 20;
const ERRORS_SHOWN: usize = 12;

/// The course's code is not ours to fix, and GCC 14 refuses what earlier versions only warned of.
pub const LENIENT: &str = "-Wno-error=implicit-function-declaration -Wno-error=implicit-int \
                           -Wno-error=int-conversion -Wno-error=incompatible-pointer-types";

pub struct Workshop {
    folder: TempDir,
    pub supervisor: Supervisor,
}

/// How a compiler or make ended.
pub struct Built {
    pub status: Option<ExitStatus>,
    pub output: String,
}

impl Built {
    pub fn succeeded(&self) -> bool {
        self.status.is_some_and(|status| status.success())
    }

    /// The output from the first error on.
    pub fn first_errors(&self) -> Vec<String> {
        let signs = [
            "error:",
            "undefined reference",
            "multiple definition",
            "***",
        ];
        let first = self
            .output
            .lines()
            .position(|line| signs.iter().any(|sign| line.contains(sign)));
        let lines = self
            .output
            .lines()
            .skip(first.unwrap_or(0))
            .take(ERRORS_SHOWN);
        let late = self
            .status
            .is_none()
            .then(|| format!("(stopped after {} s)", BUILD_LIMITS.time.as_secs()));
        lines
            .map(|line| visible(line.as_bytes(), 300))
            .chain(late)
            .collect()
    }
}

/// What a test program or a driver left behind.
pub struct Ran {
    pub status: Option<ExitStatus>,
    pub stderr: PathBuf,
    /// Its standard output, and then each file that it wrote.
    pub outputs: Vec<PathBuf>,
}

impl Ran {
    pub fn last_errors(&self) -> Vec<String> {
        last_lines(&self.stderr)
    }
}

/// The end of what a program wrote to a file.
pub fn last_lines(path: &Path) -> Vec<String> {
    let text = fs::read(path).unwrap_or_default();
    let lines = text
        .rsplit(|&byte| byte == b'\n')
        .filter(|line| !line.is_empty());
    lines
        .take(5)
        .map(shown)
        .collect::<Vec<_>>()
        .into_iter()
        .rev()
        .collect()
}

impl Workshop {
    pub fn new() -> Result<Self> {
        // The path must hold in a child that works in another folder.
        let base = std::path::absolute(std::env::temp_dir())?;
        let folder =
            TempDir::with_prefix_in("pagelab", base).context("cannot make a temporary folder")?;
        Ok(Self {
            folder,
            supervisor: Supervisor::new()?,
        })
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<PathBuf> {
        let path = self.path(name);
        let written = path
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(&path, contents));
        written
            .with_context(|| format!("cannot write {}", path.display()))
            .map(|()| path)
    }

    /// Makes an empty folder, in place of any that has the name.
    pub fn fresh(&self, name: &str) -> Result<PathBuf> {
        let path = self.path(name);
        let emptied = if path.exists() {
            fs::remove_dir_all(&path)
        } else {
            Ok(())
        };
        emptied
            .and_then(|()| fs::create_dir(&path))
            .with_context(|| format!("cannot make {}", path.display()))?;
        Ok(path)
    }

    /// `$CC`, set for the course's code. Above `-O0` the compiler deletes the drivers' reads, and the
    /// headers define globals.
    pub fn compiler() -> Command {
        let setting = std::env::var("CC").unwrap_or_default();
        let mut words = setting.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or("cc"));
        command
            .args(words)
            .args(["-std=gnu11", "-O0", "-fcommon", "-w"])
            .args(LENIENT.split_whitespace());
        command
    }

    pub fn build(&self, command: &mut Command) -> Result<Built> {
        let path = self.path("build-output");
        let file = File::create(&path)?;
        // Errors are recognised by their English words, and an outer make's variables are not the folder's.
        command
            .env("LC_ALL", "C")
            .env_remove("MAKEFLAGS")
            .env_remove("MFLAGS")
            .env_remove("MAKELEVEL");
        command
            .stdin(Stdio::null())
            .stdout(file.try_clone()?)
            .stderr(file);
        let status = self.supervisor.run(command, BUILD_LIMITS, || false)?;
        let mut output = Vec::new();
        File::open(path)?
            .take(BUILD_OUTPUT)
            .read_to_end(&mut output)?;
        Ok(Built {
            status,
            output: String::from_utf8_lossy(&output).into_owned(),
        })
    }

    /// Runs a program in an empty folder.
    pub fn run(&self, command: &mut Command, limits: Limits) -> Result<Ran> {
        let (folder, stdout, stderr) =
            (self.fresh("run")?, self.path("stdout"), self.path("stderr"));
        let filed = self.fresh("run/output")?;
        command
            .current_dir(&folder)
            .stdin(Stdio::null())
            .stdout(File::create(&stdout)?)
            .stderr(File::create(&stderr)?);
        let status = self.supervisor.run(command, limits, || false)?;
        let written = [folder, filed]
            .into_iter()
            .flat_map(|folder| crate::course::folder::entries(&folder));
        Ok(Ran {
            status,
            stderr,
            outputs: [stdout]
                .into_iter()
                .chain(written.filter(|path| path.is_file()))
                .collect(),
        })
    }

    /// Runs the course's driver, or ours if `driver` is `None`, on a trace.
    pub fn drive(
        &self,
        program: &Path,
        driver: Option<Driver>,
        Settings {
            policy,
            frames,
            pages,
        }: Settings,
        trace: &[u8],
        limits: Limits,
    ) -> Result<Ran> {
        self.write("trace", trace)?;
        let mut command = Command::new(program);
        command.arg(policy.to_string());
        match driver {
            Some(Driver::Filing) => command.args([&frames.to_string(), "../trace"]),
            Some(_) => command.arg("../trace"),
            None => command.args(["../trace", &frames.to_string(), &pages.to_string()]),
        };
        self.run(&mut command, limits)
    }
}

/// Whether the file is an executable or an object, on Linux or from a Mac.
pub fn is_program(path: &Path) -> bool {
    let mut start = [0; 4];
    path.is_file()
        && File::open(path)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok()
        && matches!(
            &start,
            b"\x7fELF" | b"\xcf\xfa\xed\xfe" | b"\xca\xfe\xba\xbe"
        )
}
