//! Arrays that start as zeros. They are all that the engine needs of its platform.

#[cfg(not(live))]
mod allocated;
mod element;
#[cfg(live)]
mod mapped;

#[cfg(not(live))]
pub use allocated::Table;
pub use element::NoMemory;
#[cfg(live)]
pub use mapped::Table;
