//! From the clock to a line's time.

use crate::log::Time;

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
