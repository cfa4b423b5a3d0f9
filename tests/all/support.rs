//! Building and running programs.

use std::ffi::OsStr;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{LazyLock, Once};
use tempfile::TempDir;

const TIME_LIMIT: &str = "120";
/// A fault there takes far longer.
const TIME_LIMIT_UNDER_GVISOR: &str = "900";

/// Whether the tests themselves run under gVisor, which is known by its empty error code.
static IS_GVISOR: LazyLock<bool> = LazyLock::new(|| {
    let scratch = Scratch::new();
    let mut cc = command_within(TIME_LIMIT, "cc");
    cc.arg(root().join("tests/c/error_code.c"));
    cc.words("-D_GNU_SOURCE -std=gnu11 -o");
    cc.arg(scratch.path("trial")).run().ok();
    let status = command_within(TIME_LIMIT, scratch.path("trial"))
        .run()
        .status;
    assert!(status == 0 || status == 3, "error_code.c: status {status}");
    status == 3
});

pub const NO_SOLUTIONS: &str = "it gives no REG_ERR, which grade and our planted solution need";
pub const NO_XINU: &str = "it has no ARCH_SET_GS and gives no REG_ERR, so Xinu cannot run";

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn bring_up_to_date(targets: &str) {
    let mut make = Command::new("flock");
    make.arg(root().join("Makefile")).words("make -s");
    make.words(targets).current_dir(root());
    assert!(make.env_remove("MAKEFLAGS").status().unwrap().success());
}

/// A path in the checkout, after bringing the libraries and C programs up to date.
pub fn built(path: &str) -> PathBuf {
    static BUILD: Once = Once::new();
    BUILD.call_once(|| bring_up_to_date("libraries out build/matrix"));
    root().join(path)
}

/// `pagelab`, `memsim` or `vmsim`, from the folder `$PAGELAB_COMMANDS`. Without that it is the one
/// that cargo has just built, as optimising them takes most of a minute.
pub fn our_command(name: &str) -> PathBuf {
    let cargos = Path::new(env!("CARGO_BIN_EXE_pagelab")).with_file_name("");
    let folder = std::env::var_os("PAGELAB_COMMANDS").map_or(cargos, PathBuf::from);
    built("").join(folder).join(name)
}

/// Writes past the test runner's capture, so that it is seen.
pub fn note(text: &str) {
    let line = format!("{text}\n");
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// For a limit of the system under test, or for the lack of the public data.
pub fn skipped(why: &str) {
    let thread = std::thread::current();
    note(&format!("SKIPPED: {why} ({})", thread.name().unwrap_or("")));
}

/// Skips for want of a tool. Where `$PAGELAB_MAY_LACK` is set, as in CI, that is a failure unless
/// the tool is listed there.
#[track_caller]
pub fn lacks(tool: &str) {
    if let Ok(excused) = std::env::var("PAGELAB_MAY_LACK") {
        assert!(excused.split(' ').any(|it| it == tool), "install {tool}");
    }
    skipped(&format!("there is no {tool}"));
}

/// Whether the tool answers `--version`. If not, see [`lacks`].
#[track_caller]
pub fn is_installed(tool: &str) -> bool {
    let answers = command(tool).arg("--version").run().status == 0;
    if !answers {
        lacks(tool);
    }
    answers
}

/// Whether to skip what follows because we run under gVisor. If so, says why that matters.
pub fn under_gvisor(limit: &str) -> bool {
    if *IS_GVISOR {
        skipped(&format!("this is gVisor, and {limit}"));
    }
    *IS_GVISOR
}

macro_rules! skip_under_gvisor {
    ($limit:expr) => {
        if under_gvisor($limit) {
            return;
        }
    };
}
pub(crate) use skip_under_gvisor;

/// A folder of the public data, or `None` after saying that the test is skipped.
pub fn data(folder: &str) -> Option<PathBuf> {
    let base =
        std::env::var_os("PAGELAB_DATA").map_or(root().join("../shared/data"), PathBuf::from);
    let path = base.join(folder);
    if !path.is_dir() {
        skipped(&format!("no public data for {folder}; set PAGELAB_DATA"));
    }
    path.is_dir().then_some(path)
}

#[derive(Debug)]
pub struct Ran {
    /// The exit status, or minus the signal.
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    /// Expects this status and returns stdout.
    #[track_caller]
    pub fn exits(self, status: i32) -> String {
        let start: String = self.out.chars().take(4000).collect();
        assert_eq!(
            self.status, status,
            "stdout:\n{start}\nstderr:\n{}",
            self.err
        );
        self.out
    }

    #[track_caller]
    pub fn ok(self) -> String {
        self.exits(0)
    }

    /// Expects this status, and each of the words on stderr.
    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) -> Self {
        assert!(
            self.status == status && words.iter().all(|word| self.err.contains(word)),
            "want {words:?}: {self:?}"
        );
        self
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

/// The first `text` block of a page is taken from this output. A line `...` stands for a gap.
#[track_caller]
pub fn assert_page_shows(page: &str, output: &str) {
    let text = read(root().join(page));
    let (_, from_block) = text.split_once("```text\n").unwrap();
    let (block, _) = from_block.split_once("```").unwrap();
    for part in block.split("...\n") {
        assert_has(output, part);
    }
}

pub fn command(program: impl AsRef<OsStr>) -> Command {
    match *IS_GVISOR {
        true => command_within(TIME_LIMIT_UNDER_GVISOR, program),
        false => command_within(TIME_LIMIT, program),
    }
}

fn command_within(seconds: &str, program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("timeout");
    command
        .args(["-s", "KILL", seconds])
        .arg(program)
        .env_remove("MAKEFLAGS")
        .env_remove("LD_LIBRARY_PATH");
    command
}

pub fn make(arguments: &[&str]) -> Ran {
    static BUILD: Once = Once::new();
    BUILD.call_once(|| bring_up_to_date("all"));
    command("make")
        .arg("-s")
        .args(arguments)
        .current_dir(built(""))
        .run()
}

/// `pagelab` with these arguments.
pub fn pagelab(words: &str) -> Command {
    let mut pagelab = command(our_command("pagelab"));
    pagelab.words(words);
    pagelab
}

pub trait Run {
    fn feed(&mut self, input: impl AsRef<[u8]>) -> Ran;

    fn run(&mut self) -> Ran {
        self.feed("")
    }

    /// Adds arguments that are separated by spaces.
    fn words(&mut self, words: &str) -> &mut Self;
}

impl Run for Command {
    fn feed(&mut self, input: impl AsRef<[u8]>) -> Ran {
        let mut child = self
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        let output = std::thread::scope(|scope| {
            // The program may rightly stop reading early.
            scope.spawn(move || drop(stdin.write_all(input)));
            child.wait_with_output().unwrap()
        });
        let status = output
            .status
            .code()
            .unwrap_or_else(|| -output.status.signal().unwrap());
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            status,
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    fn words(&mut self, words: &str) -> &mut Self {
        self.args(words.split_whitespace())
    }
}

/// A temporary folder whose name has a space in it.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::with_prefix("page lab ").unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }
}

pub fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// A compiled C program.
pub struct Program(Scratch);

impl Program {
    /// `words` are sources, libraries and flags, relative to the checkout.
    pub fn new(words: &str) -> Self {
        let scratch = Scratch::new();
        let mut cc = command("cc");
        cc.current_dir(built(""))
            .words("-O1 -D_GNU_SOURCE -Wall -Wextra -Werror -Iinclude -pthread")
            .words(words);
        cc.arg(format!("-Wl,-rpath,{}", built("build").display()))
            .arg("-o")
            .arg(scratch.path("program"))
            .run()
            .ok();
        Self(scratch)
    }

    pub fn path(&self) -> PathBuf {
        self.0.path("program")
    }

    pub fn run(&self, arguments: &str) -> Ran {
        command(self.path()).words(arguments).run()
    }
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) as usize % bound
    }
}
