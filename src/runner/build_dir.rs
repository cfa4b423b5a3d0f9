//! A scratch folder, and running compilers and programs in it.

use super::built::Built;
use super::confine::{Confinement, Enclosure};
use super::files::entries;
use super::{Ending, Limits, Supervisor, Tail, machine, timeouts};
use anyhow::{Context, Result, bail};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;
use walkdir::WalkDir;

/// How much of a build's output is searched.
const BUILD_OUTPUT: u64 = 4 << 20;
/// A compiler removes its files when it fails, so a disk that was full may have this much room.
const BUILD_ROOM: usize = 4 << 20;

/// The course's code is not ours to fix, and GCC 14 refuses what earlier versions only warned of.
/// An old GCC overlooks `-Wno-` for a warning that it lacks, though it refuses `-Wno-error=`.
pub const LENIENT: &str = "-Wno-implicit-function-declaration -Wno-implicit-int \
                           -Wno-int-conversion -Wno-incompatible-pointer-types \
                           -Wno-return-mismatch";

/// The solution's temporary folder, and the folder of the files with which we watch it. They are
/// hidden, so that a Makefile's `rm -r ../*` misses them.
const TEMPORARY: &str = ".tmp";
const OURS: &str = ".ours";

pub struct BuildDir {
    folder: TempDir,
    pub supervisor: Supervisor,
    /// The limit for each program that runs here, in bytes.
    memory: u64,
}

/// What a test program or a driver left behind.
pub struct Ran {
    pub ending: Ending,
    pub stderr: Tail,
    /// Its standard output, and then each file that it wrote.
    pub outputs: Vec<PathBuf>,
}

impl BuildDir {
    /// The name of the folder in which a submission is built.
    pub const COPY: &str = "solution";

    pub fn new() -> Result<Self> {
        Self::for_solution(None, Limits::MEMORY_MIB << 20)
    }

    /// With a confinement, the process must have no other thread.
    pub fn for_solution(confinement: Option<&Confinement>, memory: u64) -> Result<Self> {
        let supervisor = Supervisor::new()?;
        let folder = machine::scratch_folder()?;
        let mut new = Self {
            folder,
            supervisor,
            memory,
        };
        let (temporary, ours) = (new.fresh(TEMPORARY)?, new.fresh(OURS)?);
        let enclose = |it| Enclosure::new(it, new.folder.path(), &temporary, &ours);
        new.supervisor.enclosure = confinement.map(enclose).transpose()?;
        Ok(new)
    }

    /// These limits, with the one on memory that holds here.
    pub fn limits(&self, usual: Limits) -> Limits {
        Limits {
            memory: self.memory,
            ..usual
        }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The place for a file that is ours, and none of the solution's.
    pub fn ours(&self, name: &str) -> PathBuf {
        self.path(OURS).join(name)
    }

    /// Each file that is not [ours](Self::ours), and its size.
    pub(super) fn solutions_files(&self) -> impl Iterator<Item = (PathBuf, u64)> {
        let walk = WalkDir::new(self.folder.path())
            .sort_by_file_name()
            .into_iter();
        let theirs = walk.filter_entry(|entry| entry.depth() != 1 || entry.file_name() != OURS);
        let files = theirs.flatten().filter(|entry| entry.file_type().is_file());
        files.filter_map(|file| Some((file.path().into(), file.metadata().ok()?.len())))
    }

    /// A text with the names that a user knows for the files, which are those within the
    /// submission.
    pub fn as_text(&self, text: &str) -> String {
        let places = [
            (self.path(Self::COPY), ""),
            (self.path(TEMPORARY), "/tmp/"),
            (self.folder.path().into(), ""),
        ];
        places.iter().fold(text.into(), |text, (place, name)| {
            text.replace(&format!("{}/", place.display()), name)
        })
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<PathBuf> {
        let path = self.path(name);
        let written = path
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(&path, contents));
        written.with_context(|| machine::bad_temporary_folder("cannot be written to"))?;
        Ok(path)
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
            .with_context(|| machine::bad_temporary_folder("cannot be written to"))?;
        Ok(path)
    }

    /// `$CC`, set for the course's code. Above `-O0` the compiler deletes the drivers' reads, and
    /// the headers define globals.
    pub fn compiler() -> Command {
        let setting = std::env::var("CC").unwrap_or_default();
        let mut words = shlex::Shlex::new(&setting);
        let mut command = Command::new(words.next().unwrap_or("cc".into()));
        command
            .args(words)
            .args(["-std=gnu11", "-O0", "-g", "-fcommon", "-w"])
            .args(LENIENT.split_whitespace());
        command
    }

    /// Runs a compiler or make. A failure that is the machine's is tried again, or is an error.
    pub fn build(&self, command: &mut Command) -> Result<Built> {
        // Errors are recognised by their English words.
        command.env("LC_ALL", "C");
        // A compiler that is stopped leaves its temporary files behind.
        command.env("TMPDIR", self.path(TEMPORARY));
        for of_outer_make in ["MAKEFLAGS", "MFLAGS", "MAKELEVEL"] {
            command.env_remove(of_outer_make);
        }
        // A Makefile's `$(PWD)` comes from the environment.
        if let Some(folder) = command.get_current_dir().map(Path::to_owned) {
            command.env("PWD", folder);
        }
        let mut pauses = timeouts::pauses();
        loop {
            let built = self.build_once(command)?;
            if built.met_full_disk() {
                bail!(machine::bad_temporary_folder("has no room left"));
            }
            if !built.succeeded() {
                machine::ensure_room(BUILD_ROOM)?;
            }
            if !built.met_shortage() {
                return Ok(built);
            }
            match pauses.next() {
                Some(pause) => std::thread::sleep(pause),
                None => bail!("cannot build: {}", machine::SHORTAGE),
            }
        }
    }

    /// As [`Self::build`], but gives `None` if the tool is not installed.
    pub fn try_tool(&self, command: &mut Command) -> Result<Option<Built>> {
        let not_found = |error: &io::Error| error.kind() == ErrorKind::NotFound;
        match self.build(command) {
            Err(error) if error.downcast_ref().is_some_and(not_found) => Ok(None),
            built => built.map(Some),
        }
    }

    fn build_once(&self, command: &mut Command) -> Result<Built> {
        let path = self.write(self.ours("build-output"), "")?;
        let file = File::create(&path)?;
        command
            .stdin(Stdio::null())
            .stdout(file.try_clone()?)
            .stderr(file);
        let limits = self.limits(Limits::for_build());
        let ending = self.supervisor.watch(command, limits, &mut [], |_| false)?;
        let mut output = Vec::new();
        File::open(path)?
            .take(BUILD_OUTPUT)
            .read_to_end(&mut output)?;
        let output = self.as_text(&String::from_utf8_lossy(&output));
        Ok(Built {
            ending,
            limits,
            output,
        })
    }

    /// Runs a program in an empty folder.
    pub fn run(&self, command: &mut Command, limits: Limits) -> Result<Ran> {
        let (folder, stdout) = (self.fresh("run")?, self.path("stdout"));
        let mut stderr = Tail::new()?;
        let filed = self.fresh("run/output")?;
        command
            .current_dir(&folder)
            .stdin(Stdio::null())
            .stdout(File::create(&stdout)?)
            .stderr(stderr.writer()?);
        let tails = std::slice::from_mut(&mut stderr);
        let ending = self.supervisor.watch(command, limits, tails, |_| false)?;
        let written = [folder, filed]
            .into_iter()
            .flat_map(|folder| entries(&folder));
        Ok(Ran {
            ending,
            stderr,
            outputs: [stdout]
                .into_iter()
                .chain(written.filter(|path| path.is_file()))
                .collect(),
        })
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
