//! A page size as people type it: `100`, `4096`, `16k` or `2M`.

const MAX_PAGE_SIZE: u64 = 1 << 30;

pub fn page_size(text: &str) -> Result<u64, String> {
    let text = text.trim().to_ascii_lowercase();
    let unit = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let digits = &text[..text.len() - unit.len()];
    let scale = match unit.trim_start() {
        "" | "b" => Some(1),
        "k" | "kb" | "kib" => Some(1 << 10),
        "m" | "mb" | "mib" => Some(1 << 20),
        "g" | "gb" | "gib" => Some(1 << 30),
        _ => None,
    };
    match (digits.parse::<u64>(), scale) {
        (Ok(count @ 1..), Some(scale)) if count <= MAX_PAGE_SIZE / scale => Ok(count * scale),
        _ => Err("it must be from 1 byte to 1G, as in 100, 4096 or 16k".into()),
    }
}
