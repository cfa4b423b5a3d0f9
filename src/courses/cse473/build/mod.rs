//! Building a solution in a copy of its folder, with whatever the starter must supply.

pub mod by_hand;
mod course_driver;
mod layout;
mod letter_case;
pub mod link;
pub mod loose;
mod prepared;
mod recipe;
mod samples;
mod staffs_driver;
mod test_programs;

pub use prepared::{Prepared, TestProgram};

use super::folder::{Folder, Folders};
use super::{Edition, Year};
use crate::grade::{Building, Problem, Remarks, Submission};
use crate::runner::files::{file_name, search};
use crate::runner::link::{links_ours, our_libraries_in};
use crate::runner::{BuildDir, make};
use anyhow::{Result, bail, ensure};
use layout::{Layout, Staffs};
use std::path::Path;

const NAME_THE_STARTER: &str = "name the course's starter folder with --course, which supplies it";

pub struct Sources {
    folders: Folders,
    pub year: &'static Year,
    /// What was done to give the files the year's names and layout.
    arranged: Remarks,
}

impl Sources {
    pub fn new(submission: Submission, edition: Option<Edition>) -> Result<Self> {
        let mut folders = Folders::of(submission)?;
        folders.starter.take_if(|starter| starter.edition.is_none());
        let found = &mut folders.submission.folder;
        let official = folders.starter.as_ref().and_then(|starter| starter.edition);
        let root = &folders.own.root;
        let has_makefile = make::makefile(root).is_some();
        let known = edition.or(official).or(folders.own.edition);
        // With the starter's files, even a lone report would get as far as a failed build.
        let is_work = has_makefile || !search(root, loose::has_sources)?.is_empty();
        let Some(edition) = known.filter(|_| is_work) else {
            found.refuse_other_archives()?;
            let or_year = if has_makefile {
                ", or give its year with --edition"
            } else {
                ""
            };
            let why = match &found.packed_samples {
                Some(why) => why.clone(),
                None if !is_work => "found no solution there or below it".into(),
                None => format!(
                    "found no solution of a known course; if this is one, name the course's \
                     starter folder with --course{or_year}"
                ),
            };
            bail!("'{}': {why}", found.place());
        };
        let year = edition.year();
        let mut arranged = Remarks::default();
        let mut arrange = || {
            let (stand_ins, own) = (&mut found.stand_ins, &mut folders.own);
            if let Some(copy) = letter_case::restore(stand_ins, &own.root, year, &mut arranged)? {
                *own = Folder::at(copy)?;
            }
            if let Some(starter) = &folders.starter
                && loose::is_loose(&own.root, year)
            {
                *own = Folder::at(loose::arrange(
                    stand_ins,
                    &own.root,
                    &starter.root,
                    year,
                    &mut arranged,
                )?)?;
            }
            Ok(())
        };
        arrange().map_err(|error| found.stand_ins.explain(error))?;
        Ok(Self {
            folders,
            year,
            arranged,
        })
    }

    /// Where the solution was found, for people to read.
    pub fn place(&self) -> String {
        self.folders.submission.folder.place()
    }

    /// Its sources stay in the build folder, in [`BuildDir::COPY`].
    pub fn prepare(&self, build_dir: &BuildDir, remarks: &mut Remarks) -> Building<Prepared> {
        let mut new = Remarks(self.arranged.0.clone());
        let mut prepared = self.build(build_dir, &mut new);
        // A remark tells of something that a plain make in the folder does not do.
        if let Ok(Ok(Prepared { by_hand, .. })) = &mut prepared
            && !new.0.is_empty()
            && self.year.edition.has_log()
        {
            by_hand.build = None;
            by_hand.place = Some("once it is built with the course's driver".into());
        }

        for mut remark in new.0 {
            remark.text = self.folders.submission.as_text(&remark.text);
            remarks.0.push(remark);
        }
        prepared.map_err(|error| self.folders.submission.explain(error))
    }

    fn build(&self, build_dir: &BuildDir, remarks: &mut Remarks) -> Building<Prepared> {
        let layout = Layout {
            folders: &self.folders,
            year: self.year,
        };
        let sampled = self.folders.sampled();
        let packed = self.folders.submission.folder.packed_samples.as_deref();
        let why_none = packed.unwrap_or("--course can supply them");
        let has_log = self.year.edition.has_log();
        let prepared = if has_log {
            if sampled.is_none() {
                remarks.note(format!(
                    "No samples were run, as the folder has none ready: {why_none}"
                ));
            }
            ensure!(
                layout.makefile().is_some(),
                "'{}' has no Makefile; {NAME_THE_STARTER}",
                self.place()
            );
            let samples = sampled.map_or(&[][..], |folder| &folder.samples);
            staffs_driver::build(build_dir, &layout, samples, remarks)?
        } else {
            let copy = layout.copy(build_dir, Staffs::Nothing)?;
            test_programs::build(build_dir, self.year, &copy, sampled)?
        };
        for (name, _) in layout.supplied() {
            remarks.note_supplied(name);
        }
        remark_on_our_library(build_dir, prepared.as_ref().ok(), remarks);
        match &prepared {
            Err(failure) => self.ensure_course_files(build_dir, failure)?,
            Ok(Prepared { tests, .. }) if !has_log && tests.is_empty() => {
                remarks.note(format!(
                    "No test programs were run, as the folder has none ready: {why_none}"
                ));
            }
            _ => {}
        }
        Ok(prepared)
    }

    /// A build that fails for lack of one of the course's own files is not the student's failure.
    fn ensure_course_files(&self, build_dir: &BuildDir, failure: &Problem) -> Result<()> {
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
}

fn remark_on_our_library(build_dir: &BuildDir, prepared: Option<&Prepared>, remarks: &mut Remarks) {
    let copy = build_dir.path(BuildDir::COPY);
    match prepared {
        Some(prepared) if links_ours(prepared.program(), &copy) => {
            remarks.withhold_counts("it is linked with pagelab's own library.");
        }
        Some(_) => {}
        None => {
            if let Some(library) = our_libraries_in(&copy).next() {
                remarks.note(format!(
                    "{} holds pagelab's own library.",
                    file_name(&library)
                ));
            }
        }
    }
}
