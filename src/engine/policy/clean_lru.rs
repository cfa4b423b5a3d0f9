//! The least recently used clean page goes; if every page is dirty, the least recently used one.

pub type CleanLru = super::lru::Recency<2>;
