//! Numbers, answers and ids as people type them and spreadsheets save them.

use crate::import::names::{is_made_of, squeeze, words};

/// A whole number, perhaps with thousands separators or a fraction of zeros: `34,109`, `34 109`,
/// `12.0`.
pub fn whole<T: TryFrom<u64>>(cell: &str) -> Option<T> {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if digits(cell) {
        return cell.parse::<u64>().ok()?.try_into().ok();
    }
    if let Some((mantissa, power)) = cell.split_once(['E', 'e']).filter(|_| is_scientific(cell)) {
        // Only if every digit is shown: `1.3E+01`, but not `1.3E+05`.
        let all = mantissa.replace(['.', ','], "");
        let (units, fraction) = all.split_at_checked(usize::from(power.parse::<u8>().ok()?) + 1)?;
        return whole(units).filter(|_| fraction.bytes().all(|digit| digit == b'0'));
    }
    let cell = match cell.rsplit_once(['.', ',']) {
        Some((units, "0" | "00")) => units,
        // One, or a thousand.
        Some((units, "000")) if digits(units) && cell.contains('.') => return None,
        _ => cell,
    };
    let separator =
        cell.chars().find(|&c| matches!(c, ',' | '.' | ' ' | '\'' | '’' | '\u{a0}' | '\u{202f}'));
    let groups: Vec<&str> = cell.split(|c| Some(c) == separator).collect();
    let (first, rest) = groups.split_first()?;
    let grouped = rest.is_empty() || (first.len() <= 3 && !first.starts_with('0'));
    let fits =
        grouped && digits(first) && rest.iter().all(|group| group.len() == 3 && digits(group));
    groups.concat().parse::<u64>().ok().filter(|_| fits)?.try_into().ok()
}

pub fn yes_or_no(cell: &str) -> Option<bool> {
    match squeeze(cell).as_str() {
        "yes" | "y" | "true" | "1" | "x" => Some(true),
        "no" | "n" | "false" | "0" => Some(false),
        _ => None,
    }
}

/// Words that say that a row is a sum.
const SUM_WORDS: &str = "total totals totales subtotal subtotals sum summary all overall combined \
    cumulative countywide citywide statewide";
/// Words that may go with those.
const SUMMED_WORDS: &str = "grand final of for the this in number count counted cast valid vote \
    votes ballot ballots card cards sheets batch batches contest race county counties city town \
    state district election precinct precincts tabulator tabulators scanner scanners page \
    candidate candidates jurisdiction";

/// Whether the cell can only label a row of sums: `Total`, `County Totals`, `Total : 300`.
pub fn is_total(cell: &str) -> bool {
    let label = cell.split(':').next().unwrap_or_default();
    if label.len() < 3 || label.starts_with(|c: char| c.is_ascii_digit()) {
        return false;
    }
    let label = squeeze(label);
    is_made_of(&label, &[SUM_WORDS, SUMMED_WORDS]) && !is_made_of(&label, &[SUMMED_WORDS])
}

/// Whether the cell has a word for a sum, as `Elm County total` has, and `Total Wine Plaza`.
pub fn mentions_total(cell: &str) -> bool {
    words(cell).any(|word| ["total", "totals", "subtotal", "subtotals", "sum"].contains(&&*word))
}

/// Whether the cell is what a spreadsheet or a script leaves where it has no value.
pub fn is_placeholder(cell: &str) -> bool {
    const KNOWN: [&str; 11] =
        ["n/a", "na", "nan", "null", "-", "--", "#n/a", "#value!", "#ref!", "#name?", "#null!"];
    KNOWN.iter().any(|known| cell.eq_ignore_ascii_case(known))
}

const DATE: &str = "a spreadsheet seems to have turned it into a date";
const SCIENTIFIC: &str = "a spreadsheet seems to have turned it into scientific notation";

/// Names the cause if an id looks turned into a date or scientific notation.
pub fn spreadsheet_damage(cell: &str) -> Option<&'static str> {
    let iso = matches!(
        cell.as_bytes(),
        [b'1' | b'2', b'9' | b'0', _, _, b'-', b'0' | b'1', _, b'-', b'0'..=b'3', _]
    );
    certain_damage(cell).or(iso.then_some(DATE))
}

/// As [`spreadsheet_damage`], less `2003-01-02`, which could be a tabulator, a batch and a card.
pub fn certain_damage(cell: &str) -> Option<&'static str> {
    if is_scientific(cell) { Some(SCIENTIFIC) } else { is_date(cell).then_some(DATE) }
}

pub fn is_scientific(cell: &str) -> bool {
    cell.split_once(['E', 'e']).is_some_and(|(number, power)| {
        matches!(number.as_bytes(), [b'0'..=b'9'] | [b'0'..=b'9', b'.' | b',', ..])
            && number.bytes().skip(2).all(|byte| byte.is_ascii_digit())
            && power.strip_prefix('+').is_some_and(|power| power.parse::<u8>().is_ok())
    })
}

fn is_date(cell: &str) -> bool {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let (date, time) = cell.split_once(' ').unwrap_or((cell, ""));
    if date.len() > 11 || !(time.is_empty() || time.contains(':')) {
        return false;
    }
    let up_to = |part: &str, most: u16| {
        part.parse::<u16>().is_ok_and(|number| (1..=most).contains(&number))
    };
    let year = |part: &str| part.len() == 4 && up_to(part, 2099) && !up_to(part, 1899);
    let month = |part: &str| MONTHS.iter().any(|name| part.eq_ignore_ascii_case(name));
    let number = |part: &str| part.len() <= 4 && part.parse::<u16>().is_ok();
    let dashed = date.contains('-');
    match date.split(['/', '.', '-']).collect::<Vec<_>>()[..] {
        [a, b] => (month(a) && number(b)) || (up_to(a, 31) && month(b)),
        [day, name, last] if month(name) => up_to(day, 31) && number(last),
        _ if dashed && time.is_empty() => false,
        [first, month, day] if year(first) => up_to(month, 12) && up_to(day, 31),
        [a, b, last] => {
            up_to(a, 31) && up_to(b, 31) && (year(last) || (last.len() == 2 && date.contains('/')))
        }
        _ => false,
    }
}

/// The cell in quotes, with the cause if a spreadsheet seems to have damaged it.
pub fn quoted(cell: &str) -> String {
    let cause = spreadsheet_damage(cell).map(|cause| format!(" ({cause})")).unwrap_or_default();
    format!("\"{}\"{cause}", crate::import::problems::clip(cell, 80))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_are_read_and_others_are_not() {
        for (cell, number) in [
            ("34,109", 34_109),
            ("1.234.000", 1_234_000),
            ("1 000", 1000),
            ("12.0", 12),
            ("07", 7),
            ("1.30E+01", 13),
        ] {
            assert_eq!(whole::<u32>(cell), Some(number), "{cell}");
        }
        for cell in [
            "",
            "-1",
            "+1",
            "1.5",
            "1.000",
            "0.125",
            "12,34",
            "1,234.567",
            "1E+3",
            "1.35E+01",
            "n/a",
            "4294967296",
        ] {
            assert_eq!(whole::<u32>(cell), None, "{cell}");
        }
    }

    #[test]
    fn damage_is_told_from_ids() {
        for cell in [
            "1/2/2003",
            "1/2/03",
            "2-Jan",
            "Jan-33",
            "02.01.2003",
            "2003-01-02",
            "2003-01-02 00:00:00",
        ] {
            assert_eq!(spreadsheet_damage(cell), Some(DATE), "{cell}");
        }
        assert_eq!(spreadsheet_damage("4.56E+08"), Some(SCIENTIFIC));
        for cell in ["1-2-3", "1-2-2003", "101-1-110", "1.2.3", "12E4", "RCV-0001+10003", "3/800/1"]
        {
            assert_eq!(spreadsheet_damage(cell), None, "{cell}");
        }
    }
}
