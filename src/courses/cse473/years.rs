//! What is known of each year: its library, its folder and its driver.
//!
//! A new year needs a variant of `Edition`, an entry in `YEARS`, and its name in the help of
//! `cli/args.rs` and `cli/suite.rs`. A new layout of samples also needs a reader in `samples.rs`,
//! and new rows need their codes in `rows.rs`. A new `mm_init` needs a function in
//! `abi/cse473/editions.rs`, a list in `abi/exports/`, a name in the Makefile's `EDITIONS`, and a
//! branch in `c_harness/driver.c`.

use crate::engine::Kind;

/// Every year's driver has this many pages, and this many frames unless it is told otherwise.
pub const DRIVER_PAGES: u64 = 16;
pub const DRIVER_FRAMES: u32 = 4;
/// Policies 1 and 2 of the years that have a log.
pub const DRIVER_POLICIES: [Kind; 2] = [Kind::Fifo, Kind::ThirdChance];

/// Lists traces for the years whose own tests are programs. Its columns are the trace, the policy,
/// the pages, the frames and the expected output.
pub const CASE_LIST: &str = "cases.tsv";

/// In the order of `YEARS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edition {
    Y2013,
    Y2014,
    Y2016,
    Y2019,
    Y2020,
    Y2022,
    Y2025,
}

/// How a solution is exercised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Driver {
    /// Each test is a program of its own that polls counters: two, or with `per_page` all four.
    TestPrograms { per_page: bool },
    /// `PROGRAM POLICY INPUT` prints the log.
    Printing,
    /// `PROGRAM POLICY FRAMES INPUT` writes the log to `output/result-POLICY-FRAMES-INPUT`.
    Filing,
}

/// Something in a folder that points to a year.
pub enum Clue {
    /// A file or folder of this name.
    Has(&'static str),
    /// A file of this name, with this word in it.
    FileSays(&'static str, &'static str),
    /// This word in a sample's expected output.
    ExpectedSays(&'static str),
    /// This word in a test program.
    TestSays(&'static str),
    /// A test program in or below this folder.
    TestBelow(&'static str),
    /// A sample that is a trace.
    Traces,
}

pub struct Year {
    pub edition: Edition,
    pub name: &'static str,
    /// What shows that a folder is of this year, each with a weight. The weightiest clue that is
    /// found decides. A year that adds to an earlier one's files gives its own a greater weight.
    pub clues: &'static [(u8, Clue)],
    /// Ours, without its extension.
    pub library: &'static str,
    /// What our own driver wants as `-DEDITION`.
    pub interface: &'static str,
    pub second_policy: Kind,
    /// Whether a fault is logged as its causes (0 load, 1 first write, 2 reference), and not as
    /// one type.
    pub logs_causes: bool,
    pub driver: Driver,
    /// The staff's sources, which a student must not change. The first has `main`.
    pub driver_sources: &'static [&'static str],
    /// The sources that a student writes. The first has `mm_init`.
    pub solution: &'static [&'static str],
    /// The other files that a starter can supply, apart from the top Makefile and the samples.
    pub handed_out: &'static [&'static str],
    /// What its Makefile defines for the driver.
    pub defines: &'static [&'static str],
    /// What `make` gives.
    pub program: &'static str,
    /// How many rows the driver holds. It checks no bound.
    pub rows: usize,
    /// Whether the driver frees the region while it is protected, after freeing its log.
    pub frees_protected_region: bool,
    /// Whether the driver calls `mm_finish`, which must make the region ordinary memory again.
    pub calls_finish: bool,
    pub forbids_time: bool,
    /// Whether the staff's compiler is a current one, so that they too would need our extra flags.
    pub wants_plain_make: bool,
    /// Where sample `{n}` and its expected output go.
    pub sample: [&'static str; 2],
}

const Y2014: Year = Year {
    edition: Edition::Y2014,
    name: "2014",
    clues: &[
        (30, Clue::TestBelow("")),
        (20, Clue::FileSays("473_mm.c", "mm_report_npage_faults")),
    ],
    library: "libpagelab-2016",
    interface: "2016",
    second_policy: Kind::Clock,
    logs_causes: true,
    driver: Driver::TestPrograms { per_page: false },
    driver_sources: &[],
    solution: &["473_mm.c"],
    handed_out: &["473_mm.h"],
    defines: &[],
    program: "",
    rows: usize::MAX,
    frees_protected_region: true,
    calls_finish: false,
    forbids_time: false,
    wants_plain_make: false,
    sample: ["test-code{n}.c", "output_{n}.txt"],
};

const Y2020: Year = Year {
    edition: Edition::Y2020,
    name: "2020",
    clues: &[
        (50, Clue::Has("project3.c")),
        (20, Clue::Traces),
        (20, Clue::FileSays("473_mm.c", "mm_logger")),
    ],
    library: "libpagelab",
    interface: "2020",
    second_policy: Kind::ThirdChance,
    logs_causes: false,
    driver: Driver::Printing,
    driver_sources: &["project3.c"],
    solution: &["473_mm.c"],
    handed_out: &["473_mm.h"],
    defines: &[],
    program: "out",
    rows: 1000,
    frees_protected_region: true,
    calls_finish: false,
    forbids_time: false,
    wants_plain_make: false,
    sample: ["TestInputs/input{n}", "TestOutputs/{policy}/input{n}.out"],
};

const Y2022: Year = Year {
    edition: Edition::Y2022,
    name: "2022",
    clues: &[
        (80, Clue::Has("sample_input")),
        (80, Clue::Has("sample_output")),
        (10, Clue::Has("interface.h")),
    ],
    library: "libpagelab-2022",
    interface: "2022",
    driver: Driver::Filing,
    driver_sources: &["main.c"],
    solution: &["interface.c", "vmm.c"],
    handed_out: &["interface.h"],
    defines: &["-D_GNU_SOURCE"],
    program: "proj3",
    rows: 100_000,
    sample: [
        "sample_input/input_{n}",
        "sample_output/result-{policy}-{frames}-input_{n}",
    ],
    ..Y2020
};

pub static YEARS: [Year; 7] = [
    Year {
        edition: Edition::Y2013,
        name: "2013",
        clues: &[(35, Clue::TestBelow("tests"))],
        sample: ["tests/test-code{n}.c", "tests/output_{n}"],
        ..Y2014
    },
    Y2014,
    Year {
        edition: Edition::Y2016,
        name: "2016",
        clues: &[
            (70, Clue::Has(CASE_LIST)),
            (40, Clue::TestSays("mm_nsigsegvs")),
            (20, Clue::FileSays("473_mm.c", "mm_nsigsegvs")),
        ],
        driver: Driver::TestPrograms { per_page: true },
        handed_out: &["TestFiles/TestInputs/473_mm.h"],
        sample: [
            "TestFiles/TestInputs/test{n}.c",
            "TestFiles/TestOutputs/test{n}.txt",
        ],
        ..Y2014
    },
    Year {
        edition: Edition::Y2019,
        name: "2019",
        clues: &[
            (60, Clue::FileSays("project3.c", "Cause\\t")),
            (60, Clue::FileSays("project3.c", "Cause\t")),
            (60, Clue::ExpectedSays("Cause\t")),
        ],
        library: "libpagelab-2019",
        interface: "2019",
        frees_protected_region: false,
        logs_causes: true,
        sample: [
            "TestFiles/TestInputs/input{n}",
            "TestFiles/TestOutputs/{policy}/output{n}",
        ],
        ..Y2020
    },
    Y2020,
    Y2022,
    Year {
        edition: Edition::Y2025,
        name: "2025",
        clues: &[(90, Clue::Has("libmemmanager"))],
        library: "libpagelab-2025",
        interface: "2025",
        driver_sources: &["main.c", "libmemmanager/logger.c"],
        solution: &["libmemmanager/init.c", "libmemmanager/vmm.c"],
        handed_out: &["libmemmanager/api.h", "libmemmanager/Makefile"],
        program: "tester",
        rows: 1_000_000,
        frees_protected_region: false,
        calls_finish: true,
        forbids_time: true,
        wants_plain_make: true,
        ..Y2022
    },
];

impl Edition {
    pub fn year(self) -> &'static Year {
        &YEARS[self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        YEARS
            .iter()
            .find(|year| year.name == name)
            .map(|year| year.edition)
    }

    /// The policy that this edition means by a number.
    pub fn policy(self, number: i32) -> Option<Kind> {
        match number {
            1 => Some(Kind::Fifo),
            2 => Some(self.year().second_policy),
            _ => None,
        }
    }

    pub fn logs_causes(self) -> bool {
        self.year().logs_causes
    }

    /// Whether its counters include each page's evictions, and the signals.
    pub fn counts_per_page(self) -> bool {
        self.year().driver == Driver::TestPrograms { per_page: true }
    }

    /// The years without a log count the rows that 2019 would log.
    pub fn has_log(self) -> bool {
        !matches!(self.year().driver, Driver::TestPrograms { .. })
    }
}
