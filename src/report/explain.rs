//! What a course must say for its solutions' findings to be put into words.

use super::html::{self, View};
use crate::engine::Kind;
use crate::grade::{Departure, DepartureRecord, Judge, Mistake, Run};
use anyhow::Result;

pub trait Explain: Judge {
    /// For solutions that take signals: the function that installs the handler.
    const SET_UP_BY: &str = "the start";
    /// Whether a run is told its number of pages, so that a finding must give that too.
    const VARIES_PAGES: bool = false;

    /// What the course calls a policy.
    fn policy_label(policy: Kind) -> String {
        policy.name().into()
    }

    /// What is wrong, in a few words.
    fn title(run: &Run<Self>, departure: &Departure) -> Result<String>;

    /// The output beside the right one, what should have happened, and the rule.
    fn details(run: &Run<Self>, departure: &Departure) -> Result<(String, DepartureRecord)>;

    /// What would upset `diff`, though it is no paging mistake.
    fn untidiness(&self) -> Vec<String>;

    /// A web page that steps through a finding's trace.
    fn view(run: &Run<Self>, _: &Departure, _: Option<&Mistake>) -> Result<View> {
        html::plain_page(&run.setup, &run.trace)
    }
}
