//! How much the simulator takes.

/// A tebibyte of 4 KiB pages.
pub const MAX_FRAMES: u32 = 1 << 28;
/// No more than there can be frames, so any larger number of frames behaves as `MAX_FRAMES` does.
pub const MAX_DISTINCT_PAGES: usize = MAX_FRAMES as usize;
