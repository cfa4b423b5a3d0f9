//! The words in which the engine is asked and answers.

/// The number of a virtual page, counted from 0 without gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Page(pub u32);

/// The number of a physical frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame(pub u32);

/// A distance in bytes from the start of a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offset(pub u32);

impl Page {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Frame {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The physical address of `offset` in this frame.
    pub fn address(self, offset: Offset, page_size: usize) -> u64 {
        u64::from(self.0) * page_size as u64 + u64::from(offset.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

impl Access {
    #[inline]
    pub fn write_if(write: bool) -> Self {
        if write { Self::Write } else { Self::Read }
    }
}

/// What a page allows, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Protection {
    None,
    Read,
    ReadWrite,
}

impl Protection {
    pub fn allows(self, access: Access) -> bool {
        self >= if access == Access::Write {
            Self::ReadWrite
        } else {
            Self::Read
        }
    }
}

/// One access to one page.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub page: Page,
    pub access: Access,
    /// Some policies ask their caller which of two pages goes first: the higher rank does. `opt`
    /// wants the time of the page's next use here. `lru-estimate` and `ranked-lfu` want its virtual
    /// page number.
    pub rank: u64,
}

impl Reference {
    #[inline]
    pub fn new(page: Page, access: Access) -> Self {
        Self {
            page,
            access,
            rank: 0,
        }
    }
}

/// Why an access could not go through unnoticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The page was not resident.
    Load(Access),
    /// A write to a resident clean page, whose R bit was as given.
    FirstWrite { referenced: bool },
    /// Any other access to a resident page whose R bit was clear.
    Reference(Access),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Eviction {
    pub page: Page,
    pub write_back: bool,
}

/// What one access did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub fault: Option<Fault>,
    pub frame: Frame,
    pub evicted: Option<Eviction>,
}

impl Outcome {
    #[inline]
    pub fn loaded(&self) -> bool {
        matches!(self.fault, Some(Fault::Load(_)))
    }

    #[inline]
    pub fn wrote_back(&self) -> bool {
        self.evicted.is_some_and(|eviction| eviction.write_back)
    }
}

/// A page must be loaded, and no frame may be given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AllPinned;

/// What a policy did to a page that it left resident.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// R was cleared, so the page's next access must be seen.
    Cleared(Frame, Page),
    /// R was clear, but the page is dirty and got one more lap.
    Spared(Frame, Page),
}

/// Hears a policy's steps as they happen. The pager protects pages from them; `explain` narrates
/// them.
pub trait Observer {
    fn step(&mut self, step: Step);
}

impl<F: FnMut(Step)> Observer for F {
    #[inline]
    fn step(&mut self, step: Step) {
        self(step);
    }
}

/// The observer for callers that need only the outcome.
#[inline]
pub fn unobserved(_: Step) {}

/// Running totals of outcomes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub references: u64,
    pub loads: u64,
    pub evictions: u64,
    pub write_backs: u64,
}

impl Totals {
    #[inline]
    pub fn count(&mut self, outcome: &Outcome) {
        self.references += 1;
        self.loads += u64::from(outcome.loaded());
        self.evictions += u64::from(outcome.evicted.is_some());
        self.write_backs += u64::from(outcome.wrote_back());
    }
}
