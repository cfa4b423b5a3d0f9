//! `pagelab sim`.

use super::args::{self, TraceArgs};
use super::output;
use crate::engine::Kind;
use crate::report::{plot, table};
use crate::sim::{FrameCounts, simulate};
use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: TraceArgs,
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
    /// The seed of the rand policy
    #[arg(long, default_value_t = 1)]
    seed: u32,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Style {
    Table,
    Csv,
    Json,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(path) = &args.plot {
        output::keep_inputs(path, [&*args.input.trace])?;
    }
    let mut policies = Vec::new();
    for &kind in &args.policy {
        if !policies.contains(&kind) {
            policies.push(kind);
        }
    }

    // It draws only on a terminal.
    let style = ProgressStyle::with_template("{spinner} {msg} {wide_bar} {percent}% {elapsed}")?;
    let progress =
        ProgressBar::no_length().with_style(style).with_message("reading").with_finish(ProgressFinish::AndClear);
    let mut reader = args.input.open(&progress)?;
    let summaries = simulate(&mut reader, &policies, &args.frames, args::seeded(args.seed), &progress)?;
    progress.finish_and_clear();

    reader.driver_warning().inspect(|warning| output::warn(warning));
    if summaries[0].references == 0 {
        output::warn(format_args!("{}: the trace is empty", reader.lines().name()));
    }
    output::print(|out| {
        Ok(match args.output {
            Style::Table => table::aligned(out, &summaries),
            Style::Csv => table::csv(out, &summaries),
            Style::Json => table::json(out, &summaries),
        }?)
    })?;
    let name =
        args.input.trace.file_name().filter(|&name| name != "-").map_or("stdin".into(), |name| name.to_string_lossy());
    args.plot.as_ref().map_or(Ok(()), |path| output::save(path, plot::svg(&name, &summaries)?))
}
