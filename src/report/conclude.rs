//! From what grading found to the verdict, with the files that were asked for.

use super::explain::Explain;
use super::{output, results};
use crate::grade::options::Save;
use crate::grade::{GradeOptions, Results, Verdict};
use anyhow::{Context, Result};
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Says what is about to be graded, unless it is one of a class.
pub fn announce(title: Option<String>, options: &GradeOptions) {
    if let Some(title) = title.filter(|_| !options.is_member) {
        output::complain(format_args!("pagelab: grading {title}."));
    }
}

/// Saves the traces that were asked for, and gives the verdict.
pub fn conclude<O: Explain>(mut results: Results<O>, options: &GradeOptions) -> Result<Verdict> {
    save_traces(&options.save, &mut results);
    let parts = options.points.map(|points| points.award(&mut results));
    let mut verdict = results::verdict(&results, parts.unwrap_or_default())?;
    verdict.passed = results.right() && (results.tidy() || !options.strict);
    verdict.confinement = Some(options.level().id().into());
    if results.is_of_a_folder {
        let level = format!("\nConfinement: {}.\n", options.level().id());
        verdict.explanation += &level;
        verdict.feedback.overview += &level;
    }
    let Some(failure) = verdict.failure.as_mut().filter(|_| options.wants_views) else {
        return Ok(verdict);
    };
    for (index, record) in failure.findings.iter_mut().enumerate() {
        // A trace or a dial that is too large for the page has only its explanation.
        let finding = &results.findings.list[index];
        let view = O::view(&finding.run, &finding.departure, finding.mistake);
        let view = view.and_then(|view| view.html()).ok();
        record.has_view = view.is_some();
        verdict.feedback.passages[index].view = view;
    }
    Ok(verdict)
}

fn save_traces<O>(which: &Save, results: &mut Results<O>) {
    let (wanted, chosen) = match which {
        Save::Nothing => (0, None),
        Save::Gravest(path) => (1, Some(&**path)),
        Save::All => (usize::MAX, None),
    };
    for finding in results.findings.list.iter_mut().take(wanted) {
        let trace = &mut finding.run.trace;
        match save(chosen, trace.text()) {
            Ok(path) => trace.name = path.display().to_string(),
            // The verdict stands, and shows the trace, even where nothing can be written.
            Err(error) => return output::warn(format_args!("{error:#}")),
        }
        finding.saved = true;
    }
}

fn save(chosen: Option<&Path>, text: &str) -> Result<PathBuf> {
    if let Some(path) = chosen {
        return output::save(path, text).map(|()| path.into());
    }
    let mut number = 0;
    loop {
        number += 1;
        let path = format!("pagelab-failure-{number}.trace");
        match File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes())) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            result => {
                return result
                    .with_context(|| format!("cannot write {path}"))
                    .map(|()| path.into());
            }
        }
    }
}
