//! Saying how typed input was read, so that its author can see whether it was meant so.

/// How many references are listed.
const LISTED: usize = 10;

/// The start of a trace, and its length.
#[derive(Default)]
pub struct Account {
    pub count: u64,
    first: Vec<String>,
}

impl Account {
    /// Whether the next reference is to be listed.
    #[inline]
    pub fn has_room(&self) -> bool {
        self.first.len() < LISTED
    }

    /// Counts a reference. `word` is called only if that is to be listed.
    #[inline]
    pub fn note(&mut self, word: impl FnOnce() -> String) {
        self.count += 1;
        if self.has_room() {
            self.first.push(word());
        }
    }

    /// As in "3 references: 7, 0w, 1".
    pub fn summary(&self, thing: &str) -> String {
        let list = self.first.join(", ");
        match self.count {
            1 => format!("1 {thing}: {list}"),
            count if count <= LISTED as u64 => format!("{count} {thing}s: {list}"),
            count => format!("{count} {thing}s: {list}, ..."),
        }
    }
}
