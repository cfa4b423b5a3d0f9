//! How a vmsim folder is graded.
//!
//! Warnings do not stop the build, as they do with the lab's `-Werror`. Unreadable lines and
//! negative addresses are not tried. The exit status for a bad address is free, and so is its
//! message, though one on standard output without "invalid" among its first two words is a stray
//! line. An exit status other than 0 after the counters is a remark, which fails only with
//! `--strict`. A `vmsim.c` that is named alone is graded without the tests or headers beside it.

use super::exam;
use super::output::VmsimOutput;
use crate::courses::listing::Grading;
use crate::engine::Kind;
use crate::grade::{
    Building, ByHand, Case, Course, GradeOptions, JudgedRun, Problem, Program, Remarks, Results,
    Submission, lab,
};
use crate::report::results::among_them;
use crate::runner::BuildDir;
use crate::runner::copy::copy_sources;
use crate::runner::files::{file_name, quoted};
use crate::sim::Setup;
use crate::trace::shown;
use anyhow::Result;
use std::fs::File;
use std::path::Path;
use std::process::Command;

/// The one file that is handed in.
pub const SOURCE: &str = "vmsim.c";

pub const GRADING: Grading = Grading {
    policies: &[Kind::Lru],
    policy_words: "lru",
    main_files: &[],
    is_loose: |_| false,
    is_starter: exam::has_samples,
    has_samples: exam::has_samples,
    holds_samples: |name| name == "tests",
    grade: |submission, options| lab::grade(Vmsim(submission), options),
};

struct Vmsim(Submission);

impl Vmsim {
    /// The starter's, or else the folder's own.
    fn samples(&self, remarks: &mut Remarks) -> Vec<Case> {
        let starter = self
            .0
            .starter
            .as_ref()
            .filter(|it| exam::has_samples(&it.root));
        let folder = &starter.unwrap_or(&self.0.folder).root;
        let (mut samples, mut unfit) = (Vec::new(), Vec::new());
        for script in exam::scripts(folder) {
            match exam::sample(folder, &script) {
                Some(sample) => samples.push(sample),
                None => unfit.push(shown(file_name(&script).as_bytes())),
            }
        }
        if !unfit.is_empty() {
            remarks.note(format!(
                "Tests that cannot be read as a run of vmsim on a short trace were left out: {}.",
                unfit.join(", ")
            ));
        }
        samples
    }
}

impl Course for Vmsim {
    type Output = VmsimOutput;

    fn title(&self) -> Option<String> {
        Some(format!("{} as vmsim", self.0.folder.place()))
    }

    /// The Makefile is not handed in, and may want a compiler that only the course's machines have.
    fn build(&mut self, build_dir: &BuildDir, remarks: &mut Remarks) -> Building<Program> {
        let (copy, program) = (build_dir.fresh(BuildDir::COPY)?, build_dir.path("vmsim"));
        copy_sources(&self.0.folder.root, &copy, &|_| false).map_err(|it| self.0.explain(it))?;
        let compile = |standard: &str| {
            let mut cc = BuildDir::compiler();
            cc.current_dir(&copy).args([standard, SOURCE, "-lm", "-o"]);
            build_dir.build(cc.arg(&program))
        };
        // Plain C99 leaves a solution names such as `random`, which libc otherwise takes.
        let built = compile("-std=gnu11")?;
        let standard = if built.succeeded() { "gnu11" } else { "c99" };
        if !built.succeeded() && !compile("-std=c99")?.succeeded() {
            return Ok(Err(Problem::does_not_build(&built)));
        }
        let by_hand = ByHand {
            place: Some(format!("beside {SOURCE}")),
            build: Some(format!(
                "cc -g -w -fpermissive -std={standard} {SOURCE} -lm -o vmsim"
            )),
            run: Box::new(|setup, trace| {
                vec![format!(
                    "./vmsim {} {} < {}",
                    setup.pages,
                    setup.frames,
                    quoted(trace)
                )]
            }),
        };
        let launch = move |setup: &Setup, trace: &Path| {
            let mut command = Command::new(&program);
            command.args([setup.pages.to_string(), setup.frames.to_string()]);
            command.current_dir(&copy).stdin(File::open(trace)?);
            Ok((command, None))
        };
        Ok(Ok(Program::new(launch, self.samples(remarks), by_hand)))
    }

    fn exam(&mut self, options: &GradeOptions) -> Result<Vec<Case>> {
        Ok(exam::cases(options.seed, options.thorough))
    }

    fn check_further(
        &self,
        runs: &[JudgedRun<VmsimOutput>],
        _: &BuildDir,
        _: &GradeOptions,
        results: &mut Results<VmsimOutput>,
    ) -> Result<()> {
        let runs = runs.iter().map(|it| &it.run);
        let mut ended_well = runs.filter(|run| run.failure.is_none());
        // Spacing shows only beside the right output.
        if let Some(misfit) = ended_well.find_map(|run| run.compared().untidy) {
            results.untidy.get_or_insert_default().misfit = Some(misfit);
        }
        Ok(())
    }

    fn covered(&self, results: &Results<VmsimOutput>) -> String {
        among_them(results.samples)
            + "The exam compares every table of random traces, and sees that an address past the end \
               of the process ends the run. This does not prove it right: messages about the input \
               are not compared, and a mistake may need a longer trace or larger tables.\n"
    }
}
