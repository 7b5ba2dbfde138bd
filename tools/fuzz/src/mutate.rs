//! Changes that keep a text well formed, and so reach past its parser. Half of all changes are
//! libFuzzer's own.

use std::ops::Range;

/// The edges of the integer types and of the product's limits.
const NUMBERS: &str = "0 1 2 3 4 5 9 63 64 65 255 256 499 500 501 32767 65534 65535 65536 1000000 \
     2147483647 2147483648 4294967294 4294967295 4294967296 9223372036854775807 \
     18446744073709551615 -1 0.5 1e308 null";

pub fn mutate(bytes: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    match edited(&bytes[..size], &mut fastrand::Rng::with_seed(seed.into())) {
        Some(edited) if edited.len() <= most => {
            bytes[..edited.len()].copy_from_slice(&edited);
            edited.len()
        }
        _ => libfuzzer_sys::fuzzer_mutate(bytes, size, most),
    }
}

fn edited(text: &[u8], rng: &mut fastrand::Rng) -> Option<Vec<u8>> {
    let replace =
        |old: Range<usize>, new: &[u8]| [&text[..old.start], new, &text[old.end..]].concat();
    let in_line = |byte| byte != b'\n';
    let in_value = |byte| !b"\n\",:<>[]{}".contains(&byte);
    match rng.u8(..12) {
        0 | 1 => {
            let is_number = |run: &Range<usize>| text[run.clone()].iter().all(u8::is_ascii_digit);
            let old = (0..64)
                .filter_map(|_| run(text, rng, |byte| byte.is_ascii_alphanumeric()))
                .find(is_number)?;
            Some(replace(old, rng.choice(NUMBERS.split(' ').collect::<Vec<_>>())?.as_bytes()))
        }
        2 => Some(replace(run(text, rng, in_value)?, &text[run(text, rng, in_value)?])),
        3 => Some(replace(run(text, rng, in_value)?, b"")),
        4 => {
            let line = run(text, rng, in_line)?;
            let before = run(text, rng, in_line)?.start;
            Some(replace(before..before, &[&text[line], b"\n"].concat()))
        }
        5 => run(text, rng, in_line)
            .map(|line| replace(line.start..text.len().min(line.end + 1), b"")),
        _ => None,
    }
}

/// The longest stretch of like bytes around a random place.
fn run(text: &[u8], rng: &mut fastrand::Rng, like: impl Fn(u8) -> bool) -> Option<Range<usize>> {
    let at = rng.choice(0..text.len()).filter(|&at| like(text[at]))?;
    let start = text[..at].iter().rposition(|&byte| !like(byte)).map_or(0, |before| before + 1);
    Some(
        start
            ..text[at..]
                .iter()
                .position(|&byte| !like(byte))
                .map_or(text.len(), |length| at + length),
    )
}
