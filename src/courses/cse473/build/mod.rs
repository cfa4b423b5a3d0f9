//! The first stage: from a folder, an archive or a C file to a program that can run, and remarks.

mod course_driver;
pub mod loose;
mod recipe;
mod samples;
mod test_programs;

use super::expected::tidy_lines;
use super::folder::Folder;
use super::{Edition, Year};
use crate::courses::memsim::build::MemsimSubmission;
use crate::courses::memsim::folder::{self, Language};
use crate::grade::remark::Remarks;
use crate::grade::submission::{BuildFailure, Found, Prepared, TestPrograms};
use crate::runner::copy::{copy_file, copy_sources};
use crate::runner::files::file_name;
use crate::runner::{BuildDir, make};
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};

const NAME_THE_STARTER: &str = "name the course's starter folder with --course, which supplies it";

pub struct Submission {
    folder: Found,
    starter: Option<Found>,
    pub year: &'static Year,
    /// What was done to give loose files the year's layout.
    arranged: Remarks,
}

/// The course's own folder, as `--course` names it.
pub fn starter(path: &Path) -> Result<Found> {
    let starter = Found::open(path, None).context("--course")?;
    ensure!(
        starter.edition.is_some()
            || folder::is_memsim_folder(&starter.root)
            || !folder::samples(&starter.root).is_empty(),
        "--course: '{}' is no folder of CSE 473 or of memsim",
        starter.place()
    );
    if let Some(why) = &starter.packed_samples {
        bail!("--course: {why}");
    }
    Ok(starter)
}

/// A submission of either course.
pub enum Opened {
    Cse473(Submission),
    Memsim(MemsimSubmission),
}

/// Finds the solution at or below `path`, and its course. `edition` gives CSE 473's year.
pub fn open(path: &Path, course: Option<&Path>, edition: Option<Edition>) -> Result<Opened> {
    let starter = course.map(starter).transpose()?;
    // Naming memsim's main file chooses its language, in a folder that has several.
    let chosen = Language::of_file(path);
    let beside = chosen.map(|_| Path::new(".").join(path).with_file_name(""));
    let folder = Found::open(beside.as_deref().unwrap_or(path), starter.as_deref())?;
    let language = match (chosen, &Language::all_in(&folder.root)[..]) {
        (Some(language), _) | (None, &[language]) if folder.edition.is_none() => language,
        (None, [first, _, ..]) if folder.edition.is_none() => bail!(
            "'{}' has memsim in several languages; name the main file that you mean, such as {}",
            folder.place(),
            first.main_file()
        ),
        _ => return Submission::new(folder, starter, edition).map(Opened::Cse473),
    };
    Ok(Opened::Memsim(MemsimSubmission {
        folder,
        starter,
        language,
    }))
}

impl Submission {
    fn new(mut found: Found, starter: Option<Found>, edition: Option<Edition>) -> Result<Self> {
        let starter = starter.filter(|starter| starter.edition.is_some());
        let official = starter.as_ref().and_then(|starter| starter.edition);
        let Some(edition) = edition.or(official).or(found.edition) else {
            let hint = "found no solution of CSE 473 or memsim there or below it; if there is one, \
                        name the course's starter folder with --course, or give its year with \
                        --edition";
            let why = found.packed_samples.as_deref().unwrap_or(hint);
            bail!("'{}': {why}", found.place());
        };
        let year = edition.year();
        let mut arranged = Remarks::default();
        if let Some(starter) = &starter
            && loose::is_loose(&found.root, year)
        {
            let (stand_ins, root) = (&mut found.stand_ins, &found.folder.root);
            let copy = loose::arrange(stand_ins, root, &starter.root, year, &mut arranged);
            let folder = copy.and_then(Folder::at);
            found.folder = folder.map_err(|error| found.stand_ins.explain(error))?;
        }
        Ok(Self {
            folder: found,
            starter,
            year,
            arranged,
        })
    }

    /// Where the solution was found, for people to read.
    pub fn place(&self) -> String {
        self.folder.place()
    }

    /// Builds it in the build folder. Its sources stay there, in [`BuildDir::COPY`].
    pub fn prepare(&self, build_dir: &BuildDir, remarks: &mut Remarks) -> Result<Prepared> {
        let mut new = Remarks(self.arranged.0.clone());
        let prepared = self.build(build_dir, &mut new);
        self.compare_with_starter(&mut new);
        for mut remark in new.0 {
            remark.text = self.as_text(&remark.text);
            remarks.0.push(remark);
        }
        prepared.or_else(|error| bail!(self.as_text(&format!("{error:#}"))))
    }

    fn as_text(&self, message: &str) -> String {
        self.folder.as_text(self.starter.as_ref(), message)
    }

    fn build(&self, build_dir: &BuildDir, remarks: &mut Remarks) -> Result<Prepared> {
        let sampled = self.folder.sampled(self.starter.as_deref());
        let packed = self.folder.packed_samples.as_deref();
        let why_none = packed.unwrap_or("--course can supply them");
        let prepared = if self.year.edition.has_log() {
            if sampled.is_none() {
                remarks.note(format!(
                    "No samples were run, as the folder has none ready: {why_none}"
                ));
            }
            ensure!(
                self.makefile().is_some(),
                "'{}' has no Makefile; {NAME_THE_STARTER}",
                self.place()
            );
            let samples = sampled.map_or(&[][..], |folder| &folder.samples);
            let lay_out = || self.lay_out(build_dir);
            course_driver::build(build_dir, self.year, lay_out, samples, remarks)?
        } else {
            test_programs::build(build_dir, self.year, &self.lay_out(build_dir)?, sampled)?
        };
        match &prepared {
            Prepared::DoesNotBuild(failure) => self.ensure_course_files(build_dir, failure)?,
            Prepared::TestPrograms(TestPrograms { tests, .. }) if tests.is_empty() => {
                remarks.note(format!(
                    "No test programs were run, as the folder has none ready: {why_none}"
                ));
            }
            _ => {}
        }
        Ok(prepared)
    }

    /// A build that fails for lack of one of the course's own files is not the student's failure.
    fn ensure_course_files(&self, build_dir: &BuildDir, failure: &BuildFailure) -> Result<()> {
        let (place, copy) = (self.place(), build_dir.path(BuildDir::COPY));
        let lacks = |name: &&&str| !copy.join(name).is_file();
        if let Some(name) = self.year.driver_sources.iter().find(lacks) {
            bail!("'{place}' has no {name}, the course's driver; {NAME_THE_STARTER}");
        }
        for name in self.year.handed_out.iter().filter(lacks) {
            let complaint = format!(" {}: No such file", file_name(Path::new(name)));
            if failure.details.iter().any(|line| line.contains(&complaint)) {
                bail!("'{place}' has no {name}, which the course hands out; {NAME_THE_STARTER}");
            }
        }
        Ok(())
    }

    /// The folder's own, or else the starter's.
    fn makefile(&self) -> Option<PathBuf> {
        let official = || make::makefile(&self.starter.as_ref()?.root);
        make::makefile(&self.folder.root).or_else(official)
    }

    /// The course's files that the folder lacks and the starter has: each one's name and path.
    fn supplied(&self) -> Vec<(PathBuf, PathBuf)> {
        let Some(starter) = &self.starter else {
            return Vec::new();
        };
        let listed = self.year.driver_sources.iter().chain(self.year.handed_out);
        let mut names: Vec<PathBuf> = listed.map(PathBuf::from).collect();
        names.extend(self.makefile().map(|path| file_name(&path).into()));
        names.retain(|name| !self.folder.root.join(name).is_file());
        names.retain(|name| starter.root.join(name).is_file());
        let with_path = |name: PathBuf| (name.clone(), starter.root.join(name));
        names.into_iter().map(with_path).collect()
    }

    /// Makes a fresh copy to build in.
    fn lay_out(&self, build_dir: &BuildDir) -> Result<PathBuf> {
        let copy = build_dir.fresh(BuildDir::COPY)?;
        let is_old_log =
            |name: &Path| name.starts_with("output") && file_name(name).starts_with("result-");
        copy_sources(&self.folder.root, &copy, &is_old_log)?;
        for (name, path) in self.supplied() {
            copy_file(&path, &copy.join(name))?;
        }
        Ok(copy)
    }

    fn compare_with_starter(&self, remarks: &mut Remarks) {
        let Some(starter) = &self.starter else { return };
        for (name, _) in self.supplied() {
            remarks.note_supplied(name);
        }
        let (own_root, official_root) = (&self.folder.root, &starter.root);
        let both = |name: &&str| (own_root.join(name), official_root.join(name));
        let mut pairs: Vec<_> = self.year.driver_sources.iter().map(both).collect();
        // Up to 2016 each student wrote a Makefile.
        if self.year.edition.has_log() {
            pairs.extend(make::makefile(own_root).zip(make::makefile(official_root)));
        }
        for (own, official) in pairs {
            if let (Ok(own_lines), Ok(official_lines)) = (tidy_lines(&own), tidy_lines(&official))
                && own_lines != official_lines
            {
                let name = own.strip_prefix(own_root).unwrap_or(&own).display();
                remarks.object(format!(
                    "{name} is changed: it differs from the course's. The folder's own was used."
                ));
            }
        }
    }
}
