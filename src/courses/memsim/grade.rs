//! How a memsim folder is graded.

use super::build::Memsim;
use super::exam;
use super::folder::{Language, has_samples};
use super::format::POLICIES;
use super::output::MemsimOutput;
use crate::courses::listing::Grading;
use crate::grade::{
    Building, Case, Course, GradeOptions, Program, Remarks, Results, Submission, Verdict, lab,
};
use crate::report::results;
use crate::runner::BuildDir;
use crate::runner::files::quoted;
use anyhow::{Result, bail};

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

/// Naming a main file chooses its language, in a folder that has several.
fn grade(Submission { folder, starter }: Submission, options: &GradeOptions) -> Result<Verdict> {
    let languages = Language::all_in(&folder.root);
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
        self.prepare(build_dir, remarks)
    }

    fn exam(&mut self, options: &GradeOptions) -> Result<Vec<Case>> {
        let policies = options
            .policy
            .map_or(POLICIES.into(), |policy| vec![policy]);
        Ok(exam::cases(&policies, options.seed, options.thorough))
    }

    fn covered(&self, results: &Results<MemsimOutput>) -> String {
        results::among_them(results.samples)
            + "The exam compares the totals of random traces. Under rand, only what holds for any \
               choice of victims is required. This does not prove it right: the debug mode is not \
               run, and a mistake may need a trace of another kind.\n"
    }
}
