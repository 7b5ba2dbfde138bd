//! Users' text: matching names, and keeping text plain in a terminal, a spreadsheet or a file name.

mod shell;

pub use shell::{posix_word, shell_word};
use std::borrow::Cow;

/// The name in lower case, with single spaces.
pub fn caseless(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// The form in which an office compares names: case, spacing, width and the encoding of accents do
/// not matter.
///
/// Not NFKC, which would also take `10²` for `102`. The record's rules compare bytes, and need no
/// Unicode tables.
#[cfg(feature = "official")]
pub fn name_key(name: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    if name.is_ascii() {
        caseless(name)
    } else {
        caseless(&name.chars().map(narrow).nfc().collect::<String>())
    }
}

/// The ASCII character for a full-width one, as East Asian keyboards type them.
pub fn narrow(c: char) -> char {
    if ('！'..='～').contains(&c) {
        char::from_u32(u32::from(c) - 0xFEE0).unwrap_or(c)
    } else {
        c
    }
}

/// The known name that `typed` most likely meant, if any is close. Ties go by the alphabet, so that
/// a message is the same in every run, even if the names come from a hash map.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let head = |name: &str| caseless(name).chars().take(200).collect::<String>();
    let typed = head(typed);
    let likeness = |name: &str| {
        let name = head(name);
        let shorter = name.len().min(typed.len());
        let part = shorter >= 3 && (name.contains(&typed) || typed.contains(&name));
        let edits = strsim::normalized_damerau_levenshtein(&typed, &name);
        if part { 0.6 + 0.4 * edits } else { edits }
    };
    let scored = known.into_iter().map(|name| (likeness(name), name));
    scored
        .filter(|(score, _)| *score >= 0.6)
        .max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1)))
        .map(|(_, name)| name)
}

/// ` Did you mean "X"?`, or nothing.
pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(typed, known).map(|name| format!(" Did you mean \"{name}\"?")).unwrap_or_default()
}

/// Control characters, and the marks that reorder or break the text around them.
fn acts_on_display(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escape(text: &str, acts: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&acts) {
        return Cow::Borrowed(text);
    }
    text.chars()
        .map(|c| if acts(c) { format!("<U+{:04X}>", u32::from(c)) } else { c.to_string() })
        .collect()
}

/// One line that can only be read: whatever would act on a terminal or reorder a page is spelled
/// out.
pub fn plain(text: &str) -> Cow<'_, str> {
    escape(text, acts_on_display)
}

/// As [`plain`], but line breaks stay.
pub fn plain_lines(text: &str) -> Cow<'_, str> {
    escape(text, |c| c != '\n' && acts_on_display(c))
}

/// Indented JSON with a final LF, in which the characters that [`plain`] spells out are escaped.
pub fn json(value: &impl serde::Serialize) -> String {
    escaped(serde_json::to_string_pretty(value).unwrap_or_default())
}

/// The same, on one line.
#[cfg(feature = "official")]
pub fn json_line(value: &impl serde::Serialize) -> String {
    escaped(serde_json::to_string(value).unwrap_or_default())
}

fn escaped(json: String) -> String {
    let mut safe = String::new();
    for c in json.chars().chain(['\n']) {
        if c != '\n' && acts_on_display(c) {
            safe += &format!("\\u{:04x}", u32::from(c))
        } else {
            safe.push(c)
        }
    }
    safe
}

/// Whether a spreadsheet could take the text for a formula, behind any apostrophes that already
/// guard it.
fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// A CSV cell that a spreadsheet shows as text: a would-be formula gets a leading apostrophe, and
/// quotes are used only where they are needed.
pub fn csv_cell(text: &str) -> Cow<'_, str> {
    let guarded =
        if needs_guard(text) { Cow::Owned(format!("'{text}")) } else { Cow::Borrowed(text) };
    if guarded.contains([',', ';', '"', '\t', '\n', '\r']) {
        return Cow::Owned(format!("\"{}\"", guarded.replace('"', "\"\"")));
    }
    guarded
}

/// Takes off the apostrophe that [`csv_cell`] adds.
pub fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}

/// A line of [`csv_cell`]s, with its LF.
pub fn csv_line<S: AsRef<str>>(cells: impl IntoIterator<Item = S>) -> String {
    cells.into_iter().map(|cell| csv_cell(cell.as_ref()).into_owned()).collect::<Vec<_>>().join(",")
        + "\n"
}

/// Digits as typed, without the spaces, commas and dashes that group them.
pub fn digits(typed: &str) -> String {
    typed.chars().filter(|c| !c.is_whitespace() && !matches!(c, '-' | ',')).collect()
}

/// 118976 as `118,976`.
pub fn thousands(number: impl ToString) -> String {
    let digits = number.to_string();
    let mut grouped = String::new();
    for (at, digit) in digits.char_indices() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) && grouped != "-" {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    grouped
}

/// `1 card`, `2 cards`, `3 batches`.
pub fn plural(number: impl ToString, noun: &str) -> String {
    let number = thousands(number);
    let ending = match noun {
        _ if number == "1" => "",
        _ if noun.ends_with("ch") => "es",
        _ => "s",
    };
    format!("{number} {noun}{ending}")
}

/// `A`, `A and B`, `A, B and C`.
pub fn listed<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suggestion_does_not_depend_on_the_order_of_the_names() {
        for known in [["1/1", "1/2", "1/3"], ["1/3", "1/1", "1/2"], ["1/2", "1/3", "1/1"]] {
            assert_eq!(nearest("1/5", known), Some("1/1"));
        }
    }

    #[test]
    #[cfg(feature = "official")]
    fn names_that_read_the_same_fold_alike_and_no_others() {
        for (one, other) in [
            ("Zoe\u{308}  Lee", "ZOË LEE"),
            ("Ｙｅｓ（１）", "yes(1)"),
            ("\u{1112}\u{1161}\u{11ab}", "한"),
        ] {
            assert_eq!(name_key(one), name_key(other));
        }
        for (one, other) in [("Zoë", "Zoe"), ("10²", "102")] {
            assert_ne!(name_key(one), name_key(other));
        }
    }

    #[test]
    fn a_near_miss_is_suggested_and_a_stranger_is_not() {
        let known = ["Mayor", "Council, at large"];
        assert_eq!(nearest("Mayer", known), Some("Mayor"));
        assert_eq!(nearest("council", known), Some("Council, at large"));
        assert_eq!(nearest("Sheriff", known), None);
    }

    #[test]
    fn escapes_and_overrides_are_spelled_out() {
        assert_eq!(plain("a\u{1b}[2J\u{202e}b\n"), "a<U+001B>[2J<U+202E>b<U+000A>");
        assert_eq!(plain_lines("市長\nb"), "市長\nb");
    }

    #[test]
    fn a_guarded_cell_reads_back() {
        for (text, cell) in
            [("=1+1", "'=1+1"), ("'=x", "''=x"), ("'tis", "'tis"), ("-", "'-"), ("a", "a")]
        {
            assert_eq!(csv_cell(text), cell);
            assert_eq!(unguard(cell), text);
        }
        assert_eq!(csv_cell("a,\"b\""), "\"a,\"\"b\"\"\"");
    }

    #[test]
    fn numbers_and_lists_read_as_prose() {
        assert_eq!(plural(118_976, "card"), "118,976 cards");
        assert_eq!(plural(2, "batch"), "2 batches");
        assert_eq!(thousands(-123), "-123");
        assert_eq!(listed(["A", "B", "C"]), "A, B and C");
    }
}
