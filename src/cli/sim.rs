//! `pagelab sim`.

use super::args::{self, RefsArg, TraceArgs, VariantArgs};
use crate::engine::Kind;
use crate::report::grid::text::grids;
use crate::report::terminal::Terminal;
use crate::report::{output, plot, table};
use crate::sim::{FrameCounts, simulate};
use crate::trace::{Notation, Trace};
use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: TraceArgs,
    #[command(flatten)]
    refs: RefsArg,
    #[arg(long, short, required = true, value_delimiter = ',', value_parser = args::policy)]
    #[arg(help = format!("Policies, separated by commas: {}", args::policy_names()))]
    policy: Vec<Kind>,
    /// Frame counts and ranges, as in 4,16-32,64-256:64,1024-65536:x2; or "all", for lru
    #[arg(long, short, value_parser = args::frame_counts)]
    frames: FrameCounts,
    /// How to print the results
    #[arg(long, short, default_value = "table")]
    output: Style,
    /// Also draw the fault and write-back curves
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    variants: VariantArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Style {
    Table,
    Csv,
    Json,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(path) = &args.plot {
        output::keep_inputs(path, [args.input.path()])?;
    }
    let mut policies = Vec::new();
    for &kind in &args.policy {
        if !policies.contains(&kind) {
            policies.push(kind);
        }
    }

    args.variants.warn_of_unused(&policies);
    let options = args.variants.options();

    // It draws only on a terminal.
    let style = ProgressStyle::with_template("{spinner} {msg} {wide_bar} {percent}% {elapsed}")?;
    let progress = ProgressBar::no_length()
        .with_style(style)
        .with_message("reading")
        .with_finish(ProgressFinish::AndClear);
    let initial = args.refs.initial()?;
    let mut reader = args
        .refs
        .or_open(&args.input, args.input.path(), &progress)?;
    let summaries = simulate(
        &initial,
        &mut reader,
        &policies,
        &args.frames,
        options,
        &progress,
    )?;
    progress.finish_and_clear();

    output::tell_reading(reader.account());
    reader.warnings().into_iter().for_each(output::warn);
    if summaries[0].references == 0 {
        output::warn(format_args!(
            "{}: the trace is empty",
            reader.lines().name()
        ));
    }
    let notation = initial.notation_with(reader.notation())?;
    let wants_grids = matches!(args.output, Style::Table) && reader.notation() != Notation::Trace;
    let grids = if wants_grids {
        let trace = reader.reference_string().map(Trace::unwritten);
        let trace = trace.map(|mut trace| {
            trace.initial = initial.entries;
            trace
        });
        grids(
            trace.as_ref(),
            notation,
            &summaries,
            options,
            Terminal::of_stdout(),
        )?
    } else {
        String::new()
    };
    output::print(|out| {
        Ok(match args.output {
            Style::Table => {
                table::aligned(out, &summaries, options).and_then(|()| write!(out, "{grids}"))
            }
            Style::Csv => table::csv(out, &summaries, options),
            Style::Json => table::json(out, &summaries, options),
        }?)
    })?;
    let Some(path) = &args.plot else {
        return Ok(());
    };
    let name = match args.input.path().file_name() {
        Some(name) if name != "-" => name.to_string_lossy(),
        _ => "stdin".into(),
    };
    output::save(path, plot::svg(&name, &summaries, options)?)
}
