//! Queues, heaps and sets of a fixed size, for the policies.

mod bitset;
mod ghosts;
mod heap;
mod queues;

pub use bitset::BitSet;
pub use ghosts::Ghosts;
pub use heap::Heap;
pub use queues::Queues;
