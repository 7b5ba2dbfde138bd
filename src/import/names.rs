//! Names of contests and choices, as files spell them.

use crate::error::{Result, ensure};

use super::problems::clip;

pub const MAX_NAME_BYTES: usize = 2000;

/// The name on one line, with single spaces.
pub fn tidy(name: &str) -> String {
    name.split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

/// As [`tidy`], refusing what is too long to be a name.
pub fn checked(name: &str) -> Result<String> {
    ensure!(
        name.len() <= MAX_NAME_BYTES,
        "the name \"{}\" is longer than the limit of {MAX_NAME_BYTES} bytes. Look for a missing quotation mark.",
        clip(name, 60)
    );
    Ok(tidy(name))
}

/// Only the letters and digits, in lower case.
pub fn squeeze(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether the name stands for a write-in line or the pool of write-ins, and not for a person.
pub fn is_write_in(name: &str) -> bool {
    let letters: String = squeeze(name).chars().filter(|c| !c.is_ascii_digit()).collect();
    let Some((before, after)) = letters.split_once("writein") else {
        return matches!(letters.as_str(), "uwi" | "undeclared");
    };
    let pools =
        ["", "uncertified", "undeclared", "unresolved", "unqualified", "unassigned", "unofficial", "other", "total"];
    pools.contains(&before) && ["", "s", "line", "votes", "total", "totals", "other"].contains(&after)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_in_line_is_told_from_a_write_in_candidate() {
        for name in ["Write-in", "WRITE IN", "write_in", "Write-in-119", "Uncertified Write In", "UWI", "Write-ins"] {
            assert!(is_write_in(name), "{name}");
        }
        for name in ["Ann Lee (Write-in)", "Write-in: Ann Lee", "Wright", ""] {
            assert!(!is_write_in(name), "{name}");
        }
    }
}
