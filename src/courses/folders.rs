//! Telling which course's folder a user has named, and having that course grade or verify it.

use super::listing::{Grading, Listing};
use super::{COURSES, cse473};
use crate::engine::Kind;
use crate::grade::submission::advice::with_starter;
use crate::grade::submission::download::{Member, gather};
use crate::grade::{Found, GradeOptions, Submission, Verdict};
use crate::report::output;
use crate::runner::StandIns;
use crate::runner::files::{quoted, search};
use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use std::path::Path;

/// The courses that `grade` knows.
fn graded() -> impl Iterator<Item = (&'static Listing, &'static Grading)> {
    COURSES
        .iter()
        .filter_map(|&course| Some((course, course.grading.as_ref()?)))
}

pub fn is_graded(policy: Kind) -> bool {
    graded().any(|(_, grading)| grading.policies.contains(&policy))
}

/// What `--policy` may be.
pub fn policy_words() -> String {
    let words = graded().map(|(course, it)| format!("{} for {}", it.policy_words, course.name));
    words.collect::<Vec<_>>().join("; ")
}

pub fn is_course_folder(folder: &Path) -> bool {
    COURSES.iter().any(|course| (course.is_folder)(folder))
}

pub fn grade(
    member: &Member,
    starter: Option<&Path>,
    mut options: GradeOptions,
) -> Result<Verdict> {
    let opened = starter.map(open_starter).transpose()?;
    let (mut stand_ins, mut path, mut unopened) = (StandIns::default(), member.name.clone(), None);
    if !member.files.is_empty() {
        let gathered = gather(&path, &member.files, &mut stand_ins, &mut options.remarks)?;
        (path, unopened) = (gathered.folder, gathered.unopened);
    }
    match (grade_path(&path, stand_ins, opened, &options), unopened) {
        // What is missing may be in that archive, so a failed build proves nothing.
        (Ok(Verdict { runs: 0, .. }), Some(why)) => bail!("{why}; the rest does not build"),
        (Err(error), Some(why)) if !error.to_string().contains(&why) => bail!("{why}; {error:#}"),
        (Err(error), _) => Err(with_starter(error, starter)),
        (Ok(verdict), _) => Ok(member.label(verdict)),
    }
}

fn grade_path(
    path: &Path,
    stand_ins: StandIns,
    starter: Option<Found>,
    options: &GradeOptions,
) -> Result<Verdict> {
    let (known, folder) = open(path, stand_ins, starter.as_ref())?;
    let course = known.unwrap_or(COURSES[0]);
    let grading = course
        .grading
        .as_ref()
        .ok_or_else(|| refusal(course, &folder, &folder.root))?;
    if known.is_some() {
        grading.ensure_policy(course.name, options.policy)?;
    }
    if options.year.is_some() && !options.is_member && course.name != cse473::LISTING.name {
        output::warn(format_args!(
            "--edition is for CSE 473, and does not apply to {}",
            course.name
        ));
    }
    let starters_course = starter.as_ref().and_then(|Found { root, .. }| {
        graded().find(|(course, grading)| (course.is_folder)(root) || (grading.is_starter)(root))
    });
    if let Some((other, _)) = starters_course.filter(|(other, _)| other.name != course.name) {
        // Work for another course must earn nothing here.
        ensure!(
            known.is_some() && options.points.is_none(),
            "'{}': found no solution of {} there; its files must have the names that the course \
             gives them",
            folder.place(),
            other.name
        );
        if !options.is_member {
            output::warn(format_args!(
                "--course is not used, as it is for {}",
                other.name
            ));
        }
    }
    let place = folder.place();
    let mut verdict = (grading.grade)(Submission { folder, starter }, options)?;
    verdict.feedback.place = place;
    Ok(verdict)
}

/// Gives `say` each line of the report as it comes. Returns whether every sample passed.
pub fn verify(
    path: &Path,
    starter: Option<&Path>,
    request: &cse473::verify::Request,
    say: &dyn Fn(&str) -> Result<()>,
) -> Result<bool> {
    let starter = starter.map(|path| open(path, StandIns::default(), None).context("--course"));
    let starter = starter.transpose()?.map(|(_, starter)| starter);
    let (known, folder) = open(path, StandIns::default(), starter.as_ref())?;
    match known.filter(|course| course.name != cse473::LISTING.name && starter.is_none()) {
        Some(other) => Err(folder
            .stand_ins
            .explain(refusal(other, &folder, &folder.root))),
        None => cse473::verify::verify(Submission { folder, starter }, request, say),
    }
}

/// The course's own folder, as `--course` names it. It may hold only samples.
pub fn open_starter(path: &Path) -> Result<Found> {
    let (known, starter) = open(path, StandIns::default(), None).context("--course")?;
    if let Some(why) = &starter.packed_samples {
        bail!("--course: {why}");
    }
    let names: Vec<&str> = graded().map(|(course, _)| course.name).collect();
    ensure!(
        known.is_some() || graded().any(|(_, grading)| (grading.is_starter)(&starter.root)),
        "--course: '{}' is no folder of {}",
        starter.place(),
        names.join(" or of ")
    );
    Ok(starter)
}

/// The folder at or below `path`, with its samples unpacked, and its course if one knows it.
fn open(
    path: &Path,
    stand_ins: StandIns,
    starter: Option<&Found>,
) -> Result<(Option<&'static Listing>, Found)> {
    let mut main_files = graded().flat_map(|(_, grading)| grading.main_files);
    let start = match path.is_file() && main_files.any(|name| path.ends_with(name)) {
        true => Path::new(".").join(path).with_file_name(""),
        false => path.into(),
    };
    let is_loose =
        |folder: &Path| starter.is_some() && graded().any(|(_, it)| (it.is_loose)(folder));
    let is_known = |folder: &Path| is_course_folder(folder) || is_loose(folder);
    let mut found = Found {
        named: path.into(),
        ..Found::open(&start, stand_ins, is_known)?
    };
    let known =
        choose(&mut found, starter.is_some()).map_err(|error| found.stand_ins.explain(error))?;
    if let Some(grading) = &known.unwrap_or(COURSES[0]).grading
        && !starter
            .into_iter()
            .chain([&found])
            .any(|it| (grading.has_samples)(&it.root))
    {
        found.unpack_samples(grading.holds_samples)?;
    }
    Ok((known, found))
}

/// Goes down to the folder of the first course that knows one. If that cannot be graded, says so.
fn choose(found: &mut Found, has_starter: bool) -> Result<Option<&'static Listing>> {
    for &course in COURSES {
        if let Some(grading) = &course.grading {
            if found.narrow(course.is_folder)? || (has_starter && found.narrow(grading.is_loose)?) {
                return Ok(Some(course));
            }
        } else if let Some(folder) = search(&found.root, course.is_folder)?.first() {
            return Err(refusal(course, found, folder));
        }
    }
    found.refuse_several_archives().map(|()| None)
}

fn refusal(course: &Listing, found: &Found, folder: &Path) -> Error {
    let advice = match (&course.grading, found.stand_ins.is_scratch(folder)) {
        (Some(_), _) => course.advice.replace("DIR", &quoted(&found.named)),
        (None, false) => course.advice.replace("DIR", &quoted(folder)),
        (None, true) => "unpack it first".into(),
    };
    anyhow!(
        "'{}' is a {} folder, not one of CSE 473; {advice}",
        folder.display(),
        course.name
    )
}
