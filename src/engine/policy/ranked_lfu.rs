//! Least frequently used; among equals, the highest rank.

pub type RankedLfu = super::lfu::Frequency<false, true>;
