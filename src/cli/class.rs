//! `pagelab grade`, for several folders. Each is graded by a process of its own, so that none can spoil another.

use super::grade::{Args, Style};
use super::output;
use crate::course::Setup;
use crate::report::class;
use crate::report::graded::Graded;
use crate::runner::tether;
use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use serde_json::{Value, json};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

pub fn run(args: &Args) -> Result<bool> {
    ensure!(
        args.save.is_none(),
        "--save is for one solution; --report shows a class's traces"
    );
    args.course
        .as_deref()
        .map(crate::grade::submission::starter)
        .transpose()?;
    let report = args.report.as_deref().map(Report::prepare).transpose()?;
    output::complain(
        "pagelab: this is no sandbox: each solution and its Makefile run with your rights.",
    );

    let (progress, next) = (
        ProgressBar::new(args.dirs.len() as u64),
        AtomicUsize::new(0),
    );
    progress.tick();
    let work = || {
        let indexes = std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&index| index < args.dirs.len());
        let graded = indexes.map(|index| (index, member(args, index, report.as_ref())));
        graded.inspect(|_| progress.inc(1)).collect::<Vec<_>>()
    };
    let jobs = args.cores().min(args.dirs.len());
    let mut graded: Vec<(usize, Value)> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().expect("class::run: a worker panicked"))
            .collect()
    });
    progress.finish_and_clear();
    graded.sort_by_key(|&(index, _)| index);
    let class: Vec<Value> = graded.into_iter().map(|(_, result)| result).collect();

    output::print(|out| {
        Ok(match (args.output, &class[..]) {
            (Style::Text, [only]) => {
                write!(out, "{}", only["explanation"].as_str().unwrap_or_default())
            }
            (Style::Text, _) => write!(out, "{}", class::text(&class)),
            (Style::Json, [only]) => writeln!(out, "{only:#}"),
            (Style::Json, _) => writeln!(out, "{:#}", json!(class)),
            (Style::Csv, _) => out.write_all(&class::csv(&class)?),
        }?)
    })?;
    report.map_or(Ok(()), |report| report.write(&class))?;
    ensure!(
        class
            .iter()
            .any(|result| result["failure"]["kind"] != "not-graded"),
        "no folder could be graded"
    );
    Ok(class.iter().all(|result| result["passed"] == true))
}

fn member(args: &Args, index: usize, report: Option<&Report>) -> Value {
    grade_apart(args, index, report).unwrap_or_else(|error| {
        let why = format!("{error:#}");
        let folder = Some(args.dirs[index].to_string_lossy().into());
        json!(Graded {
            folder,
            ..Graded::not_graded(&why)
        })
    })
}

fn grade_apart(args: &Args, index: usize, report: Option<&Report>) -> Result<Value> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args([
        "grade",
        "--output=json",
        &format!("--member={}", index + 1),
        &format!("--seed={}", args.seed),
    ]);
    command.arg(format!("--timeout={}", args.timeout.as_secs_f64()));
    command.args(
        args.edition
            .map(|edition| format!("--edition={}", edition.year().name)),
    );
    command.args(
        args.policy
            .map(|policy| format!("--policy={}", Setup::number_of(policy))),
    );
    command.args(
        args.judging
            .allow
            .iter()
            .map(|mistake| format!("--allow={}", mistake.id)),
    );
    command
        .args(args.judging.strict.then_some("--strict"))
        .args(args.thorough.then_some("--thorough"));
    // A path that starts with a dash must not pass for an option.
    let plain = |path: &Path| {
        if path.to_string_lossy().starts_with('-') {
            Path::new(".").join(path)
        } else {
            path.into()
        }
    };
    for (option, path) in [
        ("--course", args.course.as_ref()),
        ("--report", report.map(|report| &report.folder)),
    ] {
        command.args(path.iter().flat_map(|path| [option.into(), plain(path)]));
    }
    let ended = tether(command.arg(plain(&args.dirs[index])))
        .stdin(Stdio::null())
        .output()
        .context("cannot run pagelab")?;
    let mut result: Value = serde_json::from_slice(&ended.stdout)
        .ok()
        .filter(Value::is_object)
        .with_context(|| {
            let complaint = String::from_utf8_lossy(&ended.stderr)
                .trim()
                .trim_start_matches("pagelab: ")
                .to_owned();
            if complaint.is_empty() {
                format!("its grader ended with {}", ended.status)
            } else {
                complaint
            }
        })?;
    result["folder"] = args.dirs[index].to_string_lossy().into();
    Ok(result)
}

struct Report {
    index: PathBuf,
    /// Where the other pages go, and the way there from the index.
    folder: PathBuf,
    prefix: String,
}

impl Report {
    fn prepare(out: &Path) -> Result<Self> {
        let report = match out.file_stem().filter(|_| {
            out.extension()
                .is_some_and(|end| end == "html" || end == "htm")
        }) {
            Some(stem) => {
                let name = format!("{}-pages", stem.display());
                Self {
                    index: out.into(),
                    folder: out.with_file_name(&name),
                    prefix: name + "/",
                }
            }
            None => Self {
                index: out.join("index.html"),
                folder: out.into(),
                prefix: String::new(),
            },
        };
        std::fs::create_dir_all(&report.folder)
            .with_context(|| format!("--report: cannot make {}", report.folder.display()))?;
        Ok(report)
    }

    fn write(&self, class: &[Value]) -> Result<()> {
        let (index, pages) = class::pages(class, &self.prefix)?;
        for (page, number) in pages.iter().zip(1..) {
            output::save(&self.folder.join(class::page_name(number, None)), page)?;
        }
        output::save(&self.index, index)?;
        output::complain(format_args!(
            "pagelab: the report is {}",
            self.index.display()
        ));
        Ok(())
    }
}
