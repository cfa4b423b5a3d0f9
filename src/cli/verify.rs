//! `pagelab verify`.

use super::args;
use crate::courses::cse473::Edition;
use crate::courses::cse473::folder::Folder;
use crate::courses::cse473::verify::{Outcome, Verifier};
use crate::grade::submission::Found;
use crate::report::output;
use crate::runner::{BuildDir, is_program, link};
use anyhow::{Context, Result, anyhow, ensure};
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A course folder, or a repository, .zip or .tar.gz with one inside. It is only read
    dir: PathBuf,
    /// Leave the linked driver here; a test program NAME goes to PROGRAM-NAME
    #[arg(long, value_name = "PROGRAM")]
    keep: Option<PathBuf>,
    /// The course's own folder, whose driver and samples are then used
    #[arg(long, value_name = "STARTER")]
    course: Option<PathBuf>,
    /// The course's year [default: recognised from the folder]
    #[arg(long, value_parser = args::edition)]
    edition: Option<Edition>,
    /// Which of our libraries to link
    #[arg(long, default_value = "static")]
    link: Link,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Link {
    Static,
    Shared,
}

pub fn run(args: &Args) -> Result<bool> {
    let open_starter = |path| Found::open(path, None).context("--course");
    let starter = args.course.as_deref().map(open_starter).transpose()?;
    let folder = Found::open(&args.dir, starter.as_deref())?;
    // Every message names the user's files, not our unpacked copies of them.
    let as_text = |message: &str| folder.as_text(starter.as_ref(), message);
    let say = |text: String| output::print(|out| Ok(out.write_all(as_text(&text).as_bytes())?));
    verify(args, &folder, starter.as_deref(), &say)
        .map_err(|error| anyhow!(as_text(&format!("{error:#}"))))
}

fn verify(
    args: &Args,
    folder: &Found,
    starter: Option<&Folder>,
    say: &dyn Fn(String) -> Result<()>,
) -> Result<bool> {
    let sampled = folder.sampled(starter).ok_or_else(|| folder.no_samples())?;
    let official = starter.unwrap_or(folder);
    let edition = args.edition.or(official.edition).or(sampled.edition);
    let edition = edition.ok_or_else(|| folder.no_samples())?;
    let year = edition.year();
    let library = match args.link {
        Link::Static => format!("{}.a", year.library),
        Link::Shared => format!("{}.so", year.library),
    };

    let build_dir = BuildDir::new()?;
    let mut verifier = Verifier::new(
        &build_dir,
        edition,
        &official.root,
        link::library(&library)?,
    )?;
    let only_programs = sampled.samples.iter().all(|it| it.settings.is_none());
    let whose = match starter {
        Some(starter) if !only_programs || starter.has_samples() => "the course's own",
        _ => "the folder's own",
    };
    let name = year.driver_sources.first().unwrap_or(&"test programs");
    let driver = if only_programs {
        format!("{whose} test programs")
    } else if verifier.uses_own_driver() {
        format!("{whose} {name}")
    } else {
        format!("ours, as the folder has no {name}")
    };
    let how = match args.edition {
        Some(_) => "as given",
        None => "recognised",
    };
    say(format!(
        "Folder: {}\nEdition {} ({how}), linked with {library}\nDriver: {driver}\n",
        folder.place(),
        year.name
    ))?;

    let (mut passed, mut failed) = (0, 0);
    for sample in &sampled.samples {
        let (label, outcome) = (sample.label(), verifier.check(sample)?);
        passed += usize::from(matches!(outcome, Outcome::Pass(_)));
        failed += usize::from(matches!(outcome, Outcome::Fail(..)));
        say(match outcome {
            Outcome::Pass(None) => format!("PASS {label}\n"),
            Outcome::Pass(Some(proviso)) => format!("PASS {label} ({proviso})\n"),
            Outcome::Fail(problem, details) => format!("FAIL {label}: {problem}\n{details}"),
            Outcome::Skip(reason) => format!("SKIP {label}: {reason}\n"),
        })?;
    }
    if let Some(destination) = &args.keep {
        for (name, program) in &verifier.programs {
            let kept = keep(program, destination, name.as_deref())?;
            say(format!("Kept {}\n", kept.display()))?;
        }
    }
    say(format!("{passed} passed, {failed} failed\n"))?;
    Ok(failed == 0)
}

fn keep(program: &Path, destination: &Path, name: Option<&str>) -> Result<PathBuf> {
    let mut path = destination.to_owned();
    if let Some(name) = name {
        path.as_mut_os_string().push(format!("-{name}"));
    }
    let replaceable = is_program(&path)
        || path
            .metadata()
            .map_or(true, |about| about.is_file() && about.len() == 0);
    ensure!(
        replaceable,
        "--keep: {} exists and is not a program, so it was left alone",
        path.display()
    );
    std::fs::copy(program, &path)
        .with_context(|| format!("--keep: cannot write {}", path.display()))?;
    Ok(path)
}
