//! "New exercise": another reference string of the same size.

use super::settings::Settings;
use crate::engine::Access;
use crate::trace::generate::Random;
use crate::trace::{Lines, MAX_GRID, Reader, Touch, Trace};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;

/// It has the trace's length, pages and number of writes, and depends on nothing else but the seed.
/// So a string and its own seed give that string again, which is how a link keeps both.
pub fn another(settings: &[u8], trace: &[u8], seed: &[u8]) -> Result<String> {
    let seed = str::from_utf8(seed).ok().and_then(|it| it.parse().ok());
    let mut random = Random(seed.context("An exercise's number must be a whole number")?);
    let settings = Settings::parse(settings)?;
    let mut reader = Reader::open(Lines::of_bytes("trace", trace)?, &settings.reading)?;
    let trace = Trace::read(&mut reader, MAX_GRID)?;
    let touches = || trace.entries.iter().map(|entry| entry.touch);
    let pages = Vec::from_iter(BTreeSet::from_iter(touches().map(|touch| touch.page)));
    ensure!(pages.len() > 1, "A new exercise needs at least two pages");

    let mut writes = touches().filter(|it| it.access == Access::Write).count();
    let (mut unused, mut latest, mut words) = (pages.clone(), None, Vec::new());
    for left in (1..=trace.len()).rev() {
        // Every page comes up, and none twice running, which would be too easy.
        let mut choices = if unused.len() == left {
            &unused
        } else {
            &pages
        }
        .clone();
        choices.retain(|&page| Some(page) != latest);
        let page = choices[random.below(choices.len() as u64) as usize];
        unused.retain(|&other| other != page);
        latest = Some(page);

        let is_write = random.below(left as u64) < writes as u64;
        writes -= usize::from(is_write);
        let word = reader.notation().reference(Touch {
            page,
            process: 0,
            access: Access::write_if(is_write),
        });
        // Alone, these two could be read as marks on other pages.
        words.push(if word == "R" || word == "W" {
            word + "r"
        } else {
            word
        });
    }
    Ok(words.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn like(string: &str, seed: u32) -> Result<String> {
        let settings = br#"{"policies":"fifo","frames":"3"}"#;
        another(settings, string.as_bytes(), seed.to_string().as_bytes())
    }

    #[test]
    fn it_keeps_the_size_and_its_own_seed_gives_it_again() {
        let mut seen = BTreeSet::new();
        for seed in 0..100 {
            let string = like("A Bw B B Cw D E K A A", seed).unwrap();
            let pages = Vec::from_iter(string.split(", ").map(|word| &word[..1]));
            assert_eq!((pages.len(), string.matches('w').count()), (10, 2));
            assert!(pages.windows(2).all(|pair| pair[0] != pair[1]), "{string}");
            assert_eq!(String::from_iter(BTreeSet::from_iter(pages)), "ABCDEK");
            assert_eq!(like(&string, seed).unwrap(), string);
            seen.insert(string);
        }
        assert_eq!(seen.len(), 100);
        for seed in 0..20 {
            let string = like("A B W R", seed).unwrap();
            assert_eq!(like(&string, seed).unwrap(), string);
        }
        assert!(like("1 1 1", 1).is_err());
    }
}
