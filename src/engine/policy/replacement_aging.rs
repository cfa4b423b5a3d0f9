//! Aging with 8 bits of history, in which each replacement is a tick too.

pub type ReplacementAging = super::aging::History<8, true>;
