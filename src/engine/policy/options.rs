//! The details on which textbooks differ.

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// For `rand`.
    pub seed: u32,
    /// For the clocks: whether the access that loads a page leaves its R bit set.
    pub load_referenced: bool,
    /// For `lfu` and `mfu`.
    pub ties: Ties,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 1,
            load_referenced: true,
            ties: Ties::Lru,
        }
    }
}

/// Names one field of [`Options`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    Seed,
    LoadR,
    Ties,
}

/// Which page goes when several have been used equally often.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ties {
    /// The one used longest ago.
    Lru,
    /// The one loaded longest ago.
    Fifo,
    /// The one in the lowest frame.
    Frame,
}

impl Ties {
    pub const ALL: [Self; 3] = [Self::Lru, Self::Fifo, Self::Frame];

    pub fn name(self) -> &'static str {
        match self {
            Self::Lru => "lru",
            Self::Fifo => "fifo",
            Self::Frame => "frame",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|ties| ties.name() == name)
    }
}
