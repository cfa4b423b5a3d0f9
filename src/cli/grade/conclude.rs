//! From what grading found to the verdict, with the files that were asked for.

use super::class::Report;
use super::options::Args;
use crate::courses::cse473::log::Log;
use crate::grade::remark::Remarks;
use crate::grade::results::{Problem, Results};
use crate::grade::submission::BuildFailure;
use crate::report::explain::Explain;
use crate::report::verdict::Verdict;
use crate::report::{output, results};
use anyhow::{Context, Result};
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Saves the traces and the pages that were asked for, and gives the verdict.
pub fn conclude<O: Explain>(
    args: &Args,
    mut results: Results<O>,
    remarks: Remarks,
) -> Result<Verdict> {
    results.remarks.0.splice(..0, remarks.0);
    save_traces(args, &mut results);
    let mut graded = results::verdict(&results)?;
    graded.passed = args.judging.passes(results.right(), results.tidy());
    let (Some(member), Some(pages), Some(failure)) =
        (args.member, &args.report, &mut graded.failure)
    else {
        return Ok(graded);
    };
    for (index, record) in failure.findings.iter_mut().enumerate() {
        // A trace or a dial that is too large for the page has only its explanation.
        let finding = &results.findings.list[index];
        if let Ok(page) = O::view(&finding.run, &finding.departure, finding.mistake) {
            Report::at(pages).save_view(member, index, &page)?;
            record.has_view = true;
        }
    }
    Ok(graded)
}

pub fn does_not_build(failure: BuildFailure) -> Results<Log> {
    let problem = Problem {
        kind: "build",
        summary: failure.summary,
        details: failure.details,
    };
    Results {
        problems: vec![problem],
        ..Results::default()
    }
}

/// A folder's traces are saved only on request, as we may be working inside it.
fn save_traces<O>(args: &Args, results: &mut Results<O>) {
    let wanted = match args.save {
        Some(_) => 1,
        None if args.dirs.is_empty() => usize::MAX,
        None => 0,
    };
    for finding in results.findings.list.iter_mut().take(wanted) {
        let trace = &mut finding.run.trace;
        match save(args.save.as_deref(), trace.text()) {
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
