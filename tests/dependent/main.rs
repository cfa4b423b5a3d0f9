//! Safe Rust in a crate of its own, which CI builds with no optimisation anywhere: the handler then has large
//! frames, and the standard library gives each thread a small alternate stack.

#![forbid(unsafe_code)]

fn main() -> Result<(), pagelab::Error> {
    let mut region = pagelab::Region::new(64 * 4096, 1, "third-chance")?;
    std::thread::scope(|scope| {
        for (mark, part) in (1..).zip(region.chunks_mut(16 * 4096)) {
            scope.spawn(move || part.fill(mark));
        }
    });
    region.copy_within(..9000, 20 * 4096 - 3);
    assert_eq!(
        [
            region[0],
            region[20 * 4096],
            region[24 * 4096],
            region[63 * 4096]
        ],
        [1, 1, 2, 4]
    );
    Ok(())
}
