//! The time at which a line was recorded.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, ensure};

/// UTC to the second, as `2026-11-17T09:30:00Z`. It is the office's word, and no rule depends on
/// it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "String"))]
#[serde(try_from = "String", into = "String")]
pub struct Time(String);

impl Time {
    /// The end of the year 9999, after which the form would change.
    const LAST_SECOND: u64 = 253_402_300_799;

    pub fn from_unix(seconds: u64) -> Self {
        let seconds = seconds.min(Self::LAST_SECOND);
        let mut year = 1970_u64;
        let mut month = 1;
        let mut day = seconds / 86_400;
        loop {
            let leap =
                year.is_multiple_of(4) && !year.is_multiple_of(100) || year.is_multiple_of(400);
            let days = match month {
                2 => 28 + u64::from(leap),
                4 | 6 | 9 | 11 => 30,
                _ => 31,
            };
            if day < days {
                break;
            }
            (year, month, day) = (year + month / 12, month % 12 + 1, day - days);
        }
        let hour = seconds / 3600 % 24;
        let minute = seconds / 60 % 60;
        let second = seconds % 60;
        Self(format!("{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}Z", day + 1))
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let shape = text.bytes().map(|b| if b.is_ascii_digit() { b'0' } else { b });
        ensure!(shape.eq(*b"0000-00-00T00:00:00Z"), "expected a time such as 2026-11-17T09:30:00Z");
        Ok(Self(text.into()))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

stored_as_text!(Time);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_date_on_leap_days_and_year_ends() {
        // From GNU `date -u -d @SECONDS`.
        assert_eq!(Time::from_unix(951_782_400).to_string(), "2000-02-29T00:00:00Z");
        assert_eq!(Time::from_unix(1_798_761_599).to_string(), "2026-12-31T23:59:59Z");
        assert_eq!(Time::from_unix(u64::MAX).to_string(), "9999-12-31T23:59:59Z");
    }
}
