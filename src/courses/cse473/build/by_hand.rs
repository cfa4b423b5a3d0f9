//! The commands with which a student repeats a run.

use crate::courses::cse473::setup::policy_number;
use crate::courses::cse473::{DRIVER_PAGES, Year};
use crate::grade::ByHand;
use crate::runner::Template;
use crate::runner::files::quoted;
use crate::sim::Setup;
use std::path::{Path, PathBuf};

pub fn as_typed(command: &Template) -> ByHand {
    let command = command.clone();
    ByHand {
        place: None,
        build: None,
        run: Box::new(move |setup, trace| {
            let policy = policy_number(setup.policy).to_string();
            vec![command.as_shell(&policy, setup.frames, trace)]
        }),
    }
}

pub fn with_make(driver: &Template) -> ByHand {
    let ByHand { run, .. } = as_typed(driver);
    let needs_folder = driver.log_file.is_some();
    ByHand {
        place: Some("beside the Makefile".into()),
        // The course's Makefiles do not name what the program depends on.
        build: Some("make -B".into()),
        run: Box::new(move |setup, trace| {
            let folder = needs_folder.then(|| "mkdir -p output".into());
            folder.into_iter().chain(run(setup, trace)).collect()
        }),
    }
}

/// The years up to 2016 have no driver that reads a trace, so the command has a small one in it.
/// `arguments` give the compiler the solution.
pub fn with_counters(year: &Year, arguments: Vec<PathBuf>) -> ByHand {
    let arguments = Vec::from_iter(arguments.iter().map(|it| quoted(it))).join(" ");
    let per_page = match year.edition.counts_per_page() {
        true => format!(
            r#"for (page = 0; page < {DRIVER_PAGES}; page++) printf("%d,", mm_report_npage_evicts(page)); printf("%lu", mm_nsigsegvs()); "#
        ),
        false => String::new(),
    };
    let run = move |setup: &Setup, trace: &Path| {
        let (frames, policy, trace) = (setup.frames, policy_number(setup.policy), quoted(trace));
        let size = DRIVER_PAGES * setup.page_size;
        let program = format!(
            r#"echo '#include <stdio.h>
  void *valloc(unsigned long), mm_init(void *, int, int, int, int); int mm_report_npage_evicts(int);
  unsigned long mm_report_npage_faults(void), mm_report_nwrite_backs(void), mm_nsigsegvs(void);
  int main(void) {{ char op[9]; int page, word, value; volatile int *vm = valloc({size});
  for (mm_init((void *)vm, {size}, {frames}, 4096, {policy});;) {{
  printf("%lu %lu ", mm_report_npage_faults(), mm_report_nwrite_backs());
  {per_page}puts(""); if (scanf("%s%d%d%d", op, &page, &word, &value) != 4) return 0;
  if (*op == *"w") vm[page * 1024 + word] = value; else value = vm[page * 1024 + word]; }} }}' |
cc -g -w -fpermissive -fcommon -x c - -x none {arguments} -o pagelab-repeat && ./pagelab-repeat < {trace}"#
        );
        program.lines().map(String::from).collect()
    };
    ByHand {
        place: Some("in the solution's folder, with the course's files unpacked there".into()),
        build: None,
        run: Box::new(run),
    }
}
