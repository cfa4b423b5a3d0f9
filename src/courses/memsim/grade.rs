//! How a memsim folder is graded.
//!
//! A `rand` with a fixed victim, a clock that is called `esc`, and an exit status other than 0
//! after the totals are remarks, which fail only with `--strict`. An untouched C starter beside or
//! above a Python or Java solution is passed over.

use super::build::Memsim;
use super::exam;
use super::folder::{Language, has_samples};
use super::format::{POLICIES, READS};
use super::output::MemsimOutput;
use crate::courses::listing::Grading;
use crate::engine::Kind;
use crate::grade::{
    Building, Case, Course, GradeOptions, JudgedRun, Program, Remarks, Results, Submission,
    Verdict, lab,
};
use crate::report::results;
use crate::runner::BuildDir;
use crate::runner::definitions::are_stubs;
use crate::runner::files::{quoted, search};
use anyhow::{Result, bail};
use std::path::Path;

pub const GRADING: Grading = Grading {
    policies: &POLICIES,
    policy_words: "lru, clock or rand",
    main_files: &[
        Language::C.main_file(),
        Language::Python.main_file(),
        Language::Java.main_file(),
    ],
    is_loose: |_| false,
    is_starter: has_samples,
    // Some may be packed and others not.
    has_samples: |_| false,
    holds_samples: |_| false,
    grade,
};

/// The functions that the C starter has only as stubs.
const LEFT_TO_THE_STUDENT: [&str; 3] = ["checkInMemory", "allocateFrame", "selectVictim"];

/// Naming a main file chooses its language, in a folder that has several.
fn grade(
    Submission {
        mut folder,
        starter,
    }: Submission,
    options: &GradeOptions,
) -> Result<Verdict> {
    let has_other = |place: &Path| Language::all_in(place).iter().any(|&it| it != Language::C);
    let source = folder.root.join(Language::C.main_file());
    let passes_over_c = Language::of_file(&folder.named).is_none()
        && source.is_file()
        && !search(&folder.root, has_other)?.is_empty()
        && are_stubs(&source, &LEFT_TO_THE_STUDENT)?;
    if passes_over_c {
        folder
            .narrow(has_other)
            .map_err(|error| folder.stand_ins.explain(error))?;
    }
    let mut languages = Language::all_in(&folder.root);
    languages.retain(|&it| !(passes_over_c && it == Language::C));
    let language = match (Language::of_file(&folder.named), &languages[..]) {
        (Some(language), _) | (None, &[language]) => language,
        (None, _) => {
            let main_file = languages.first().unwrap_or(&Language::C).main_file();
            let advice = match folder.stand_ins.is_scratch(&folder.root) {
                true => "unpack it, and name the main file that you mean".into(),
                false => format!(
                    "name the main file that you mean, such as {}",
                    quoted(&folder.root.join(main_file))
                ),
            };
            bail!(
                "'{}' has memsim in several languages; {advice}",
                folder.place()
            )
        }
    };
    lab::grade(
        Memsim {
            folder,
            starter,
            language,
            passes_over_c,
        },
        options,
    )
}

impl Course for Memsim {
    type Output = MemsimOutput;

    fn title(&self) -> Option<String> {
        Some(format!(
            "{} as memsim in {}",
            self.folder.place(),
            self.language.name()
        ))
    }

    fn build(&mut self, build_dir: &BuildDir, remarks: &mut Remarks) -> Building<Program> {
        if self.passes_over_c {
            remarks.note(
                "memsim.c was passed over, as the starter's functions in it are still stubs.",
            );
        }
        self.prepare(build_dir, remarks)
    }

    fn exam(&mut self, options: &GradeOptions) -> Result<Vec<Case>> {
        let policies = options
            .policy
            .map_or(POLICIES.into(), |policy| vec![policy]);
        Ok(exam::cases(&policies, options.seed, options.thorough))
    }

    fn check_further(
        &self,
        runs: &[JudgedRun<MemsimOutput>],
        _: &BuildDir,
        _: &GradeOptions,
        results: &mut Results<MemsimOutput>,
    ) -> Result<()> {
        let has_passed = results
            .policies
            .iter()
            .any(|(policy, it)| *policy == Kind::Rand && it.exam_passed);
        for (entries, meaning) in exam::tests_of_chance().into_iter().filter(|_| has_passed) {
            let always_faults = |JudgedRun { run, .. }: &JudgedRun<MemsimOutput>| {
                run.setup.policy == Kind::Rand
                    && run.log.count(READS) == Some(entries.len() as u64)
                    && run
                        .trace
                        .entries
                        .iter()
                        .map(|it| it.touch)
                        .eq(entries.iter().map(|it| it.touch))
            };
            if runs.iter().any(always_faults) {
                results
                    .remarks
                    .object(format!("Its rand does not choose at random. {meaning}"));
            }
        }
        Ok(())
    }

    fn covered(&self, results: &Results<MemsimOutput>) -> String {
        results::among_them(results.samples)
            + "The exam compares the totals of random traces. Under rand, only what holds for any \
               choice of victims is required. This does not prove it right: the debug mode is not \
               run, and a mistake may need a trace of another kind.\n"
    }
}
