//! Numbers and ids as people type them, at a prompt or on a page.

/// What was meant, or what to tell the person before asking again.
pub type Parsed<T> = Result<T, String>;

/// Reads `NAME=NUMBER`.
pub fn named_number<N: std::str::FromStr>(text: &str) -> Parsed<(String, N)> {
    let parsed = text
        .rsplit_once('=')
        .and_then(|(name, number)| Some((name.trim().to_owned(), count(number).ok()?)));
    parsed.ok_or_else(|| "expected a name, then =, then a whole number, such as \"Yes=120\"".into())
}

/// Reads a whole number, with or without commas between its thousands.
pub fn count<N: std::str::FromStr>(text: &str) -> Parsed<N> {
    let grouped = text
        .trim()
        .split(',')
        .enumerate()
        .all(|(at, group)| if at == 0 { !group.is_empty() } else { group.len() == 3 });
    text.trim()
        .replace(',', "")
        .parse()
        .ok()
        .filter(|_| grouped)
        .ok_or_else(|| "expected a whole number that is not too large".into())
}

/// Whether two ids are one, apart from case, the signs between their parts and zeros that pad them.
pub fn same_id(typed: &str, id: &str) -> bool {
    let parts = |id: &str| -> Vec<String> {
        let parts = id.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
        parts.map(|part| part.trim_start_matches('0').to_lowercase()).collect()
    };
    typed == id || (!parts(id).is_empty() && parts(typed) == parts(id))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_may_be_padded_but_not_regrouped() {
        assert!(same_id("001 02 0014", "1-2-14") && same_id("ab-7", "AB-7"));
        assert!(
            !same_id("12-1-4", "1-2-14")
                && !same_id("1-2-140", "1-2-14")
                && !same_id("1-2", "1-2-0")
        );
    }
}
