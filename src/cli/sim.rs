//! `pagelab sim`.

use super::args::{self, RefsArg, TraceArgs, VariantArgs};
use crate::engine::Kind;
use crate::report::grid::text::grids;
use crate::report::table::{self, Runs};
use crate::report::terminal::Terminal;
use crate::report::{output, plot};
use crate::sim::{FrameCounts, simulate};
use crate::trace::{Initial, Notation, Trace, shown};
use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::Write;
use std::path::{Path, PathBuf};

/// A viewer would refuse SVG under a name with one of these endings.
const OTHER_PICTURES: [&str; 7] = ["png", "jpg", "jpeg", "gif", "webp", "pdf", "eps"];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: TraceArgs,
    #[command(flatten)]
    refs: RefsArg,
    /// More traces. Each is run by itself, and named in the results
    more: Vec<PathBuf>,
    #[arg(long, short, required = true, value_delimiter = ',', value_parser = args::policy)]
    #[arg(help = format!("Policies, separated by commas: {}", args::policy_names()))]
    policy: Vec<Kind>,
    /// Frame counts and ranges, as in 4,16-32,64-256:64,1024-65536:x2; or "all", for lru
    #[arg(long, short, value_parser = args::frame_counts)]
    frames: FrameCounts,
    /// How to print the results
    #[arg(long, short, default_value = "table")]
    output: Style,
    /// Also draw faults and write-backs against frames, or for several traces each one's fault rate
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    variants: VariantArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Style {
    Table,
    Csv,
    Json,
}

pub fn run(args: &Args) -> Result<()> {
    let mut paths = vec![args.input.path()];
    paths.extend(args.more.iter().map(PathBuf::as_path));
    let from_stdin = paths.iter().filter(|&&path| path == Path::new("-"));
    ensure!(
        from_stdin.count() < 2,
        "only one trace can be standard input"
    );
    if let Some(path) = &args.plot {
        check_plot_name(path)?;
        output::keep_inputs(path, paths.iter().copied())?;
    }
    let mut policies = Vec::new();
    for &kind in &args.policy {
        if !policies.contains(&kind) {
            policies.push(kind);
        }
    }
    args.variants.warn_of_unused(&policies);
    let (options, initial) = (args.variants.options(), args.refs.initial()?);

    let (mut all, mut all_grids) = (Vec::new(), String::new());
    for path in &paths {
        let (runs, grids) = run_trace(args, path, &initial, &policies)?;
        if paths.len() > 1 && !grids.is_empty() {
            all_grids += &format!("\n== {}", shown(runs.trace.as_bytes()));
        }
        all_grids += &grids;
        all.push(runs);
    }
    output::print(|out| match args.output {
        Style::Table => {
            table::aligned(out, &all, options, Terminal::of_stdout())?;
            Ok(out.write_all(all_grids.as_bytes())?)
        }
        Style::Csv => table::csv(out, &all, options),
        Style::Json => table::json(out, &all, options),
    })?;
    match &args.plot {
        Some(path) => output::save(path, plot::svg(&all, options)?),
        None => Ok(()),
    }
}

fn check_plot_name(path: &Path) -> Result<()> {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    ensure!(
        !OTHER_PICTURES.iter().any(|other| ending == *other),
        "--plot: the plot is SVG, so call it {}, not {}",
        path.with_extension("svg").display(),
        path.display()
    );
    Ok(())
}

/// Also gives the grids that go under the table, if the trace is a reference string.
fn run_trace(
    args: &Args,
    path: &Path,
    initial: &Initial,
    policies: &[Kind],
) -> Result<(Runs, String)> {
    // It draws only on a terminal.
    let style = ProgressStyle::with_template("{spinner} {msg} {wide_bar} {percent}% {elapsed}")?;
    let progress = ProgressBar::no_length()
        .with_style(style)
        .with_message("reading")
        .with_finish(ProgressFinish::AndClear);
    let options = args.variants.options();
    let mut reader = args.refs.or_open(&args.input, path, &progress)?;
    let summaries = simulate(
        initial,
        &mut reader,
        policies,
        &args.frames,
        options,
        &progress,
    )?;
    progress.finish_and_clear();

    let name = reader.lines().name();
    output::tell_reading(reader.account());
    reader.warnings().into_iter().for_each(output::warn);
    if reader.is_empty() {
        output::warn(format_args!("{name}: the trace is empty"));
    }
    let notation = initial.notation_with(&reader)?;
    let mut text = String::new();
    if args.output == Style::Table && reader.notation() != Notation::Trace {
        let trace = reader.reference_string().map(|entries| {
            let mut trace = Trace::unwritten(entries);
            trace.initial = initial.entries.clone();
            trace
        });
        text = grids(
            trace.as_ref(),
            notation,
            &summaries,
            options,
            Terminal::of_stdout(),
        )?;
    }
    let trace = name.into();
    Ok((Runs { trace, summaries }, text))
}
