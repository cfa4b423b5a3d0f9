//! `pagelab sim`.

use super::args::{self, RefsArg, TraceArgs};
use super::output;
use crate::course::{Edition, Setup};
use crate::engine::Kind;
use crate::report::grid::Grid;
use crate::report::{plot, table};
use crate::sim::{FrameCounts, Summary, simulate};
use crate::trace::{Notation, Reader, Trace};
use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::Write;
use std::path::PathBuf;

const MAX_GRIDS: usize = 32;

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
        output::keep_inputs(path, [args.input.path()])?;
    }
    let mut policies = Vec::new();
    for &kind in &args.policy {
        if !policies.contains(&kind) {
            policies.push(kind);
        }
    }

    // It draws only on a terminal.
    let style = ProgressStyle::with_template("{spinner} {msg} {wide_bar} {percent}% {elapsed}")?;
    let progress = ProgressBar::no_length()
        .with_style(style)
        .with_message("reading")
        .with_finish(ProgressFinish::AndClear);
    let mut reader = args.refs.or_open(&args.input, &progress)?;
    let summaries = simulate(
        &mut reader,
        &policies,
        &args.frames,
        args::seeded(args.seed),
        &progress,
    )?;
    progress.finish_and_clear();

    reader.warning().inspect(|warning| output::warn(warning));
    if summaries[0].references == 0 {
        output::warn(format_args!(
            "{}: the trace is empty",
            reader.lines().name()
        ));
    }
    let wants_grids = matches!(args.output, Style::Table) && reader.notation() != Notation::Trace;
    let grids = if wants_grids {
        grids(&reader, &summaries, args.seed)?
    } else {
        String::new()
    };
    output::print(|out| {
        Ok(match args.output {
            Style::Table => table::aligned(out, &summaries).and_then(|()| write!(out, "{grids}")),
            Style::Csv => table::csv(out, &summaries),
            Style::Json => table::json(out, &summaries),
        }?)
    })?;
    let name = args
        .input
        .path()
        .file_name()
        .filter(|&name| name != "-")
        .map_or("stdin".into(), |name| name.to_string_lossy());
    args.plot.as_ref().map_or(Ok(()), |path| {
        output::save(path, plot::svg(&name, &summaries)?)
    })
}

/// A grid for each run over a reference string, or the reason why there is none.
fn grids(reader: &Reader, summaries: &[Summary], seed: u32) -> Result<String> {
    if summaries.len() > MAX_GRIDS {
        return Ok(format!(
            "\n(no grid is drawn for more than {MAX_GRIDS} runs)\n"
        ));
    }
    let trace = reader.reference_string().map(Trace::unwritten);
    let (mut text, mut skipped) = (String::new(), false);
    for &Summary { policy, frames, .. } in summaries {
        let course = Setup::course(policy, Edition::Y2020);
        let setup = Setup {
            frames,
            options: args::seeded(seed),
            notation: reader.notation(),
            ..course
        };
        match trace
            .as_ref()
            .map_or(Ok(None), |trace| Grid::new(&setup, trace))?
        {
            Some(grid) => text += &format!("\n{}", grid.text()),
            None => skipped = true,
        }
    }
    Ok(if skipped {
        format!("{text}\n({})\n", Grid::too_large())
    } else {
        text
    })
}
