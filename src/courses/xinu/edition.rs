//! The editions of the assignment: their policies, and the shapes of their stores.

pub const POLICIES: [&str; 5] = ["SC", "AGING", "LFU", "FIFO", "LRU"];
pub const DEFAULT_POLICIES: &str = "FIFO,LRU";
/// The one edition that goes by its year. It has these policies in its header, and these stores.
pub const NEWEST: &str = "2026";
pub const NEWEST_POLICIES: &str = "SC,AGING";
pub const NEWEST_STORES: Stores = STORES[1];
pub const STORES: [Stores; 2] = [
    Stores {
        count: 16,
        pages: 128,
    },
    Stores {
        count: 8,
        pages: 256,
    },
];

/// The shape of the backing stores, which is written `16x128`.
#[derive(Clone, Copy, PartialEq)]
pub struct Stores {
    pub count: u64,
    pub pages: u64,
}

impl std::fmt::Display for Stores {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}x{}", self.count, self.pages)
    }
}

pub struct Edition {
    /// Policies 3 and 4, as in `SC,AGING`.
    pub policies: String,
    pub stores: Stores,
    pub is_newest: bool,
}

impl Edition {
    /// The compiler's options that choose it in our headers.
    pub fn defines(&self) -> Vec<String> {
        if self.is_newest {
            return vec![format!("-DXINU_EDITION={NEWEST}")];
        }
        let mut defines = vec![format!("-DXINU_STORES={}", self.stores)];
        // A program may define FIFO and LRU itself, which would garble this option.
        if self.policies != DEFAULT_POLICIES {
            defines.push(format!("-DXINU_POLICIES={}", self.policies));
        }
        defines
    }
}
