//! Linking a folder's driver with our library, and running all its samples.

mod sample;

use super::Edition;
use super::folder::Folders;
use crate::grade::{Found, Submission};
use crate::runner::copy::keep_program;
use crate::runner::{BuildDir, link};
use anyhow::{Error, Result, anyhow};
use sample::{Outcome, Verifier};
use std::path::Path;

pub struct Request<'a> {
    /// It is recognised, if `None`.
    pub edition: Option<Edition>,
    /// Whether to link the shared library, and not the static one.
    pub is_shared: bool,
    /// Where to leave the linked driver.
    pub keep: Option<&'a Path>,
}

pub fn verify(
    submission: Submission,
    request: &Request,
    say: &dyn Fn(&str) -> Result<()>,
) -> Result<bool> {
    let folders = Folders::of(submission)?;
    let say = |text: String| say(&folders.submission.as_text(&text));
    run_samples(&folders, request, &say).map_err(|error| folders.submission.explain(error))
}

/// Why there is nothing to run.
fn no_samples(folder: &Found) -> Error {
    match &folder.packed_samples {
        Some(why) => anyhow!(why.clone()),
        None => anyhow!(
            "found no traces or test programs with expected output in '{}' or below it; a CSE 473 \
             folder has TestInputs, TestFiles, sample_input or test-code1.c, and --course can name \
             another folder that does",
            folder.place()
        ),
    }
}

fn run_samples(
    folders: &Folders,
    request: &Request,
    say: &dyn Fn(String) -> Result<()>,
) -> Result<bool> {
    let (folder, starter) = (&folders.submission.folder, folders.starter.as_ref());
    let sampled = folders.sampled().ok_or_else(|| no_samples(folder))?;
    let official = starter.unwrap_or(&folders.own);
    let edition = request.edition.or(official.edition).or(sampled.edition);
    let edition = edition.ok_or_else(|| no_samples(folder))?;
    let year = edition.year();
    let library = match request.is_shared {
        false => format!("{}.a", year.library),
        true => format!("{}.so", year.library),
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
    let how = match request.edition {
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
    if let Some(destination) = request.keep {
        for (name, program) in &verifier.programs {
            let mut kept = destination.to_owned();
            if let Some(name) = name {
                kept.as_mut_os_string().push(format!("-{name}"));
            }
            keep_program(program, &kept)?;
            say(format!("Kept {}\n", kept.display()))?;
        }
    }
    say(format!("{passed} passed, {failed} failed\n"))?;
    Ok(failed == 0)
}
