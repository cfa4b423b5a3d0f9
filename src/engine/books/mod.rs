//! The fixed-size structures in which policies keep their books.

mod bitset;
mod ghosts;
mod heap;
mod queues;

pub use bitset::BitSet;
pub use ghosts::Ghosts;
pub use heap::Heap;
pub use queues::Queues;
