//! Plain forms: a text without what a board would overlook (Files, "Plain forms"). Two rows whose
//! ids have one plain form could lead to one card.
//!
//! The characters are listed here, so that no later Unicode table can change what is valid.

use crate::text::narrow;

/// A text's plain form.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlainForm(String);

impl PlainForm {
    pub fn of(text: &str) -> Self {
        let mut form = Self::default();
        form.set(&[text]);
        form
    }

    /// Becomes the plain form of some texts with a separator between them, and keeps its memory.
    #[inline]
    pub fn set(&mut self, texts: &[&str]) {
        self.0.clear();
        let mut last = Last::Other;
        for text in texts {
            for c in text.chars() {
                let c = if c.is_ascii() {
                    c.to_ascii_lowercase()
                } else if is_invisible(c) {
                    continue;
                } else {
                    small(narrow(c))
                };
                last = self.push(last, c);
            }
            last = self.push(last, '/');
        }
    }

    #[inline]
    fn push(&mut self, last: Last, c: char) -> Last {
        if c.is_ascii_digit() {
            match last {
                Last::LeadingZero => _ = self.0.pop(),
                Last::SeparatorAfterDigit => self.0.push('-'),
                Last::Digit | Last::Other => {}
            }
            self.0.push(c);
            if c == '0' && last != Last::Digit { Last::LeadingZero } else { Last::Digit }
        } else if !is_separator(c) {
            self.0.push(c);
            Last::Other
        } else if last == Last::Other {
            Last::Other
        } else {
            Last::SeparatorAfterDigit
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// How the text so far ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    /// In a number that is 0 so far.
    LeadingZero,
    Digit,
    SeparatorAfterDigit,
    Other,
}

/// The first two of some texts that have one plain form.
pub fn first_alike(texts: impl IntoIterator<Item = String>) -> Option<[String; 2]> {
    let mut seen = std::collections::HashMap::new();
    texts
        .into_iter()
        .find_map(|text| Some([seen.insert(PlainForm::of(&text), text.clone())?, text]))
}

#[rustfmt::skip]
fn is_invisible(c: char) -> bool {
    matches!(
        u32::from(c),
        0x80..=0x9F | 0xAD | 0x34F | 0x61C | 0x115F..=0x1160 | 0x17B4..=0x17B5 | 0x180B..=0x180F
            | 0x200B..=0x200F | 0x202A..=0x202E | 0x2060..=0x206F | 0x3164 | 0xFE00..=0xFE0F
            | 0xFEFF | 0xFFA0 | 0xFFF0..=0xFFFB | 0x1BCA0..=0x1BCA3 | 0x1D173..=0x1D17A
            | 0xE0000..=0xE0FFF
    )
}

#[rustfmt::skip]
#[inline]
fn is_separator(c: char) -> bool {
    if c.is_ascii() {
        return !c.is_ascii_alphanumeric();
    }
    matches!(
        u32::from(c),
        0xA0..=0xBF | 0xD7 | 0xF7 | 0x1680 | 0x2000..=0x205F | 0x2212 | 0x2800 | 0x3000..=0x3003
            | 0x30FB | 0xFE30..=0xFE6F
    )
}

/// Small letters for the capitals of ASCII, Latin-1, Greek and Cyrillic.
fn small(c: char) -> char {
    let step = match u32::from(c) {
        0x41..=0x5A | 0xC0..=0xD6 | 0xD8..=0xDE | 0x391..=0x3A9 | 0x410..=0x42F => 0x20,
        0x400..=0x40F => 0x50,
        _ => 0,
    };
    char::from_u32(u32::from(c) + step).unwrap_or(c)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_board_would_overlook_is_left_out() {
        for (text, plain) in [
            ("01001", "1001"),
            (" 1001. ", "1001"),
            ("10\u{200b}01", "1001"),
            ("１００１", "1001"),
            ("a 07", "a7"),
            ("A-7", "a7"),
            ("000", "0"),
            ("00 – 010/x", "0-10x"),
            ("1-11", "1-11"),
            ("11 . 1", "11-1"),
            ("ÉЁΩ", "éёω"),
        ] {
            assert_eq!(PlainForm::of(text).as_str(), plain, "{text}");
        }
    }

    #[test]
    fn texts_are_joined_as_a_label_is() {
        let mut form = PlainForm::of("earlier");
        form.set(&["T1", "02"]);
        assert_eq!(form, PlainForm::of("t1/2"));
        form.set(&["", "02"]);
        assert_eq!(form, PlainForm::of("2"));
    }
}
