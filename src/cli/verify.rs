//! `pagelab verify`.

use super::{args, output};
use crate::course::Edition;
use crate::course::folder::Folder;
use crate::grade::verify::{Outcome, Verifier};
use crate::runner::{Workshop, is_program, link};
use anyhow::{Context, Result, ensure};
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A course folder, or a repository with one further down. It is only read
    dir: PathBuf,
    /// Leave the linked driver here; a test program NAME goes to PROGRAM-NAME
    #[arg(long, value_name = "PROGRAM")]
    keep: Option<PathBuf>,
    /// The course's own folder, whose driver is then used, and its samples if DIR has none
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

fn say(text: String) -> Result<()> {
    output::print(|out| Ok(out.write_all(text.as_bytes())?))
}

pub fn run(args: &Args) -> Result<bool> {
    let folder = Folder::find(&args.dir)?;
    let starter = args
        .course
        .as_deref()
        .map(Folder::find)
        .transpose()
        .context("--course")?;
    let sampled = folder
        .samples_or(starter.as_ref())
        .ok_or_else(|| folder.no_samples())?;
    let official = starter.as_ref().unwrap_or(&folder);
    let edition = args
        .edition
        .or(official.edition)
        .or(sampled.edition)
        .ok_or_else(|| folder.no_samples())?;
    let year = edition.year();
    let library = format!(
        "{}.{}",
        year.library,
        if matches!(args.link, Link::Static) {
            "a"
        } else {
            "so"
        }
    );

    let workshop = Workshop::new()?;
    let mut verifier = Verifier::new(&workshop, edition, &official.root, link::library(&library)?)?;
    let driver = match year.driver_sources.first() {
        _ if sampled
            .samples
            .iter()
            .all(|sample| sample.settings.is_none()) =>
        {
            "the folder's own test programs".into()
        }
        Some(name) if verifier.uses_own_driver() && starter.is_some() => {
            format!("the course's own {name}")
        }
        Some(name) if verifier.uses_own_driver() => format!("the folder's own {name}"),
        name => format!(
            "ours, as the folder has no {}",
            name.unwrap_or(&"test programs")
        ),
    };
    let how = if args.edition.is_some() {
        "as given"
    } else {
        "recognised"
    };
    let root = folder.root.display();
    say(format!(
        "Folder: {root}\nEdition {} ({how}), linked with {library}\nDriver: {driver}\n",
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
    for (destination, (name, program)) in args.keep.iter().cycle().zip(&verifier.programs) {
        say(format!(
            "Kept {}\n",
            keep(program, destination, name.as_deref())?.display()
        ))?;
    }
    say(format!("{passed} passed, {failed} failed\n"))?;
    Ok(failed == 0)
}

fn keep(program: &Path, destination: &Path, name: Option<&str>) -> Result<PathBuf> {
    let mut path = destination.to_owned();
    path.as_mut_os_string().extend(
        name.into_iter()
            .flat_map(|name| ["-", name])
            .map(std::ffi::OsStr::new),
    );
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
