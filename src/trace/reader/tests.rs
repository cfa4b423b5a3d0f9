use super::*;
use crate::engine::Access;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use std::io::Write;

const FORMATS: [Format; 7] = [
    Format::Refs,
    Format::Pinatrace,
    Format::Cse473,
    Format::Memsim,
    Format::Vmsim,
    Format::Pages,
    Format::Lackey,
];

fn reader(bytes: &[u8], format: Option<Format>) -> Result<Reader> {
    let reading = Reading {
        format,
        ..Reading::default()
    };
    Reader::open(Lines::of_bytes("t", bytes)?, &reading)
}

/// Reads by entries and by batches, which must agree.
fn touches(bytes: &[u8], format: Option<Format>) -> Result<Vec<Touch>, String> {
    let one_by_one =
        reader(bytes, format).and_then(|reader| reader.map(|entry| Ok(entry?.touch)).collect());
    let batched = reader(bytes, format).and_then(|mut reader| {
        let (mut all, mut batch) = (Vec::new(), [None; 7]);
        while let len @ 1.. = reader.fill(&mut batch, Some)? {
            all.extend(batch[..len].iter().flatten());
        }
        Ok(all)
    });
    let [one_by_one, batched] =
        [one_by_one, batched].map(|result| result.map_err(|error| error.to_string()));
    assert_eq!(one_by_one, batched);
    batched
}

fn saved(text: &str, way: u8) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    match way {
        0 => text.into(),
        1 => marked.into(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        4 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => {
            let mut zipped = flate2::write::GzEncoder::new(Vec::new(), Default::default());
            zipped.write_all(&saved(text, way - 5)).unwrap();
            zipped.finish().unwrap()
        }
    }
}

/// Pieces of every format, so that random text gets past the first field.
const PIECES: &[&[u8]] = &[
    b"read",
    b"write",
    b"R",
    b"w",
    b"I",
    b"M",
    b" ",
    b" ",
    b"\t",
    b"\n",
    b"\n",
    b"\n",
    b"\r",
    b"0",
    b"7",
    b"4095",
    b"1234567",
    b"0x",
    b"f",
    b",",
    b"-",
    b"#",
    b":",
    b"=",
    b">",
    b") ",
    b"P",
    b"A",
    "→".as_bytes(),
    b"/",
    b"==1",
    b"ffffffffffffffff",
    b"18446744073709551615",
    b"\0",
    b"\xff",
    b"\x1f\x8b",
    b"\xef\xbb\xbf",
    b"\xb5",
];

proptest! {
    // PROPTEST_CASES raises the number of cases, which turns these into a fuzzer.
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(473),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_way_of_saving_gives_the_same_touches(
        accesses in prop::collection::vec(
            (prop_oneof![0..20_u64, 0..20_000_000_u64, 0..1_u64 << 52], any::<bool>()),
            0..40,
        ),
        format in select(&FORMATS[..]),
        end in select(&["\n", "\r\n", "\r", " \n\n", " # note\n"][..]),
        (shout, tabs, trimmed, way) in (any::<bool>(), any::<bool>(), any::<bool>(), 0..8_u8),
    ) {
        let has_writes = !matches!(format, Format::Pages | Format::Refs);
        let entry =
            |&(page, write)| Entry::new(page, Offset(64), Access::write_if(write && has_writes));
        // A lone number is a run of digits.
        prop_assume!(format != Format::Pages || accesses.len() != 1);
        let entries: Vec<Entry> = accesses.iter().map(entry).collect();
        let mut text = Vec::new();
        entries.iter().for_each(|entry| format.write(&mut text, entry, 4096).unwrap());
        let text = String::from_utf8(text).unwrap();
        let text = text.replace(' ', if tabs { "\t" } else { " " }).replace('\n', end);
        let text = if shout { text.to_uppercase() } else { text };
        let bytes = saved(if trimmed { text.trim_end() } else { &text }, way);
        let expected = entries.iter().map(|entry| entry.touch).collect();
        prop_assert_eq!(touches(&bytes, None), Ok(expected));
    }

    #[test]
    fn noise_is_read_or_refused_by_name(
        pieces in prop::collection::vec(select(PIECES), 0..30),
        format in prop::option::of(select(&FORMATS[..])),
    ) {
        if let Err(error) = touches(&pieces.concat(), format) {
            prop_assert!(error.starts_with("t:"), "{}", error);
        }
    }

    #[test]
    fn one_damaged_byte_never_panics(
        format in select(&FORMATS[..]),
        way in 0..8_u8,
        at: prop::sample::Index,
        byte: u8,
    ) {
        let mut text = Vec::new();
        for page in [1, 22, 333, 4444, 7_777_777, 1 << 51, 5, 6, 7, 8] {
            format.write(&mut text, &Entry::new(page, Offset(4092), Access::Write), 4096).unwrap();
        }
        let mut bytes = saved(std::str::from_utf8(&text).unwrap(), way);
        *at.get_mut(&mut bytes) = byte;
        if let Err(error) = touches(&bytes, None) {
            prop_assert!(error.starts_with("t:"), "{}", error);
        }
    }
}

#[test]
fn line_numbers_survive_the_fast_path_and_buffer_edges() {
    for end in ["\n", "\r\n"] {
        let text = format!("12345{end}").repeat(100_000) + "12x45\n";
        assert!(
            touches(text.as_bytes(), None)
                .unwrap_err()
                .starts_with("t:100001: the page is '12x45'")
        );
    }
}

#[test]
fn a_lackey_access_touches_every_page_that_it_crosses() {
    let text = b"==7== Lackey\nI  0ffe,4\n M 2000,8\nI  2fff,2\n L ffffffffffffffff,1\n\
                 ==7== Exit code: 0\n";
    let read = touches(text, None).unwrap();
    let pages: Vec<_> = read
        .iter()
        .map(|touch| (touch.page, touch.access == Access::Write))
        .collect();
    assert_eq!(
        pages,
        [
            (0, false),
            (1, false),
            (2, true),
            (2, false),
            (3, false),
            (u64::MAX >> 12, false)
        ]
    );
}
