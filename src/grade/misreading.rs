//! The known ways of misreading the rules, each as a change to the right setup.

use super::player::{Setup, Slip};
use crate::course::{Edition, Row};
use crate::engine::{Access, Fault, Kind, Options, Sweep};
use crate::trace::Entry;
use anyhow::Result;

pub struct Misreading {
    /// Stable, for programs.
    pub id: &'static str,
    pub name: &'static str,
    pub remedy: &'static str,
    /// The forms that the mistake takes under a setup; none if it cannot arise there.
    forms: fn(&Setup) -> Vec<Setup>,
}

fn slips(setup: &Setup, slips: [Slip; 2]) -> Vec<Setup> {
    slips.map(|slip| Setup { slip: Some(slip), ..*setup }).into()
}

fn sweeps(setup: &Setup, sweeps: &[Sweep]) -> Vec<Setup> {
    let form = |&sweep: &Sweep| Setup { options: Options { sweep, ..setup.options }, ..*setup };
    sweeps.iter().filter(|_| setup.policy == Kind::ThirdChance).map(form).collect()
}

fn policies(setup: &Setup, swaps: &[(Kind, Kind)]) -> Vec<Setup> {
    swaps.iter().filter(|(asked, _)| *asked == setup.policy).map(|&(_, policy)| Setup { policy, ..*setup }).collect()
}

impl Misreading {
    pub const ALL: &[Self] = &[
        Self {
            id: "type-4-for-first-write",
            name: "type 4 for a first write",
            remedy: "A write to a resident clean page is type 2, whether or not R is set. Type 4 is for a page that is already dirty.",
            forms: |setup| match setup.edition.logs_causes() {
                true => Vec::new(),
                false => slips(setup, [false, true].map(|always| Slip::FirstWriteAsReference { always })),
            },
        },
        Self {
            id: "hand-stays-on-victim",
            name: "a hand that stays on its victim",
            remedy: "After an eviction, move the hand one frame on, past the page that has just arrived.",
            forms: |setup| sweeps(setup, &[Sweep::HandStays]),
        },
        Self {
            id: "sparing-not-forgotten",
            name: "sparing that is not forgotten",
            remedy: "A page that is used again earns all its chances again: when the hand clears R, reset the spared mark too.",
            forms: |setup| sweeps(setup, &[Sweep::SparingSticks]),
        },
        Self {
            id: "m-cleared-in-sweep",
            name: "M cleared in the sweep",
            remedy: "Leave M set until the page is evicted, or its write-back is lost. Record the third chance in a bit of its own.",
            forms: |setup| sweeps(setup, &[Sweep::SparingClearsModified, Sweep::ClearsBothBits]),
        },
        Self {
            id: "no-third-chance",
            name: "no third chance",
            remedy: "This is plain second chance. The hand passes a dirty page once more after its R bit is clear.",
            forms: |setup| policies(setup, &[(Kind::ThirdChance, Kind::Clock)]),
        },
        Self {
            id: "dirty-page-reopened-read-only",
            name: "a dirty page reopened read-only",
            remedy: "When a read sets R on a dirty page, allow writing too. The next write changes nothing, so it must raise no signal.",
            forms: |setup| {
                let extras = [Fault::FirstWrite { referenced: true }, Fault::Reference(Access::Write)];
                slips(setup, extras.map(Slip::ReopensReadOnly))
            },
        },
        Self {
            id: "offsets-as-bytes",
            name: "offsets taken as bytes",
            remedy: "A trace's offset counts 4-byte ints. Take the offset from the faulting address as it is, in bytes.",
            forms: |setup| slips(setup, [true, false].map(|keeps_page| Slip::OffsetInBytes { keeps_page })),
        },
        Self {
            id: "other-edition",
            name: "another edition's codes",
            remedy: "2019 logs causes 0 to 2, sometimes two rows for one access; 2020 and later log one type from 0 to 4 (see --edition).",
            forms: |setup| {
                vec![Setup {
                    edition: if setup.edition.logs_causes() { Edition::Y2020 } else { Edition::Y2019 },
                    ..*setup
                }]
            },
        },
        Self {
            id: "other-policy",
            name: "the other policy",
            remedy: "Policy 1 is FIFO and policy 2 is third chance.",
            forms: |setup| policies(setup, &[(Kind::ThirdChance, Kind::Fifo), (Kind::Fifo, Kind::ThirdChance)]),
        },
    ];

    pub(super) fn forms(&self, setup: &Setup) -> Vec<Setup> {
        (self.forms)(setup)
    }

    /// The misreadings that, in one and the same form, give every one of these wrong logs.
    pub fn fitting(runs: &[(Setup, &[Entry], &[Row])]) -> Result<Vec<&'static Self>> {
        let mut fitting = Vec::new();
        for misreading in Self::ALL {
            let count = runs.iter().map(|(setup, ..)| misreading.forms(setup).len()).max().unwrap_or(0);
            'forms: for index in 0..count {
                for (setup, entries, rows) in runs {
                    if misreading.forms(setup).get(index).unwrap_or(setup).rows(entries)? != *rows {
                        continue 'forms;
                    }
                }
                fitting.push(misreading);
                break;
            }
        }
        Ok(fitting)
    }
}
