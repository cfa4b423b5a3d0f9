//! The rows that each edition logs for an outcome.
//!
//! Where the handout is open, our rules reproduce every public log that we have. No such log has a
//! write after a type 3 on a dirty page. We log nothing there, since the handout forbids a signal
//! while R is set and nothing changes.

use crate::engine::{Access, Fault, Offset, Outcome, Page};

/// The arguments of one call to `mm_logger`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    pub code: i64,
    pub page: i128,
    /// -1 if no page was evicted.
    pub evicted: i128,
    pub write_back: i64,
    pub address: u64,
}

fn codes(as_causes: bool, fault: Fault) -> &'static [i64] {
    match (as_causes, fault) {
        (false, Fault::Load(Access::Read)) => &[0],
        (false, Fault::Load(Access::Write)) => &[1],
        (false, Fault::FirstWrite { .. }) => &[2],
        (false, Fault::Reference(Access::Read)) => &[3],
        (false, Fault::Reference(Access::Write)) => &[4],
        (true, Fault::Load(Access::Read)) => &[0],
        (true, Fault::Load(Access::Write)) => &[0, 1],
        (true, Fault::FirstWrite { referenced: true }) => &[1],
        (true, Fault::FirstWrite { referenced: false }) => &[2, 1],
        (true, Fault::Reference(_)) => &[2],
    }
}

/// The rows for an access to `offset` in `page`. Only the first reports an eviction.
pub fn rows(
    as_causes: bool,
    page: Page,
    offset: Offset,
    page_size: usize,
    outcome: Outcome,
) -> impl Iterator<Item = Row> {
    let codes = outcome
        .fault
        .map_or(&[][..], |fault| codes(as_causes, fault));
    codes.iter().enumerate().map(move |(index, &code)| {
        let eviction = outcome.evicted.filter(|_| index == 0);
        Row {
            code,
            page: page.0.into(),
            evicted: eviction.map_or(-1, |eviction| eviction.page.0.into()),
            write_back: eviction.is_some_and(|eviction| eviction.write_back).into(),
            address: outcome.frame.address(offset, page_size),
        }
    })
}
