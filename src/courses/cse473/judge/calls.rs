//! The mistakes that a solution's recorded signals and `mprotect` calls show, with no replay.

use crate::courses::cse473::mistakes::{
    NEEDLESS_SIGNAL, NEVER_REOPENED, REOPENED_READ_ONLY, WRITE_NEVER_ALLOWED, listed,
};
use crate::engine::Protection;
use crate::grade::diagnose::protections;
use crate::grade::observe::Moment;
use crate::grade::{Candidate, Finding, Judge, Mistake, PolicyDiagnosis, Run, Symptom};

/// The mistake that the recorded signals and calls show, if they show one.
pub fn shown_by_calls<O: Judge>(
    finding: &Finding<O>,
    diagnosis: &PolicyDiagnosis<O>,
    candidates: &[Candidate<O>],
) -> Option<&'static Mistake> {
    let Finding { run, departure, .. } = finding;
    if finding.cause.as_ref().is_some_and(|it| it.is_dirty_read)
        && O::mistakes().contains(&listed(REOPENED_READ_ONLY))
        && always_reopens_read_only(diagnosis, candidates)
    {
        return Some(listed(REOPENED_READ_ONLY));
    }
    match (departure.symptom, &finding.cause) {
        (Symptom::ExtraSignal, _) => Some(listed(NEEDLESS_SIGNAL)),
        (Symptom::Stopped, Some(cause)) => {
            // If the handler did open the page, and closed it again, the mistake is another.
            let access = run.trace.entries.at(departure.access).touch.access;
            let opened = run.calls.iter().flatten().any(|call| {
                call.moment == Moment::Access(departure.access)
                    && call.pages.contains(&cause.page)
                    && call.protection.allows(access)
            });
            let is_opened_for_reading = cause.actual == Protection::Read
                && cause.call.as_ref().is_some_and(|call| call.error.is_none());
            (!opened).then(|| match is_opened_for_reading {
                true => &WRITE_NEVER_ALLOWED,
                false => listed(NEVER_REOPENED),
            })
        }
        _ => None,
    }
}

/// A solution that loses M also makes a dirty page read-only, but that is another mistake.
fn always_reopens_read_only<O: Judge>(
    diagnosis: &PolicyDiagnosis<O>,
    candidates: &[Candidate<O>],
) -> bool {
    let is_read_only = |run: &&Run<O>| {
        let right_accesses = run.departure(&[]).map_or(usize::MAX, |it| it.access);
        let protections = protections::after_dirty_reads(run, right_accesses);
        protections.iter().all(|&it| it == Protection::Read)
    };
    let loses_m = candidates.iter().any(|candidate| {
        let departure = &candidate.departure;
        departure.symptom == Symptom::WrongWriteBack
            && !O::claims_write_back(candidate.run, departure)
    });
    !loses_m && diagnosis.runs.iter().all(is_read_only)
}
