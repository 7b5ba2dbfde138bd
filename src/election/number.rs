//! Exact numbers, which the log holds as text.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, bail, ensure};

const BILLION: u64 = 1_000_000_000;

fn whole(digits: &str) -> Option<u64> {
    digits.bytes().all(|b| b.is_ascii_digit()).then(|| digits.parse().ok()).flatten()
}

/// A number below a million with at most nine decimal places, such as a risk limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "String"))]
#[serde(try_from = "String", into = "String")]
pub struct Decimal {
    billionths: u64,
}

impl Decimal {
    pub(crate) const ZERO: Self = Self::hundredths(0);
    pub(crate) const ONE: Self = Self::hundredths(100);

    pub(crate) const fn hundredths(n: u64) -> Self {
        Self { billionths: n * (BILLION / 100) }
    }

    #[cfg(feature = "official")]
    pub(crate) const fn millionths(n: u64) -> Self {
        Self { billionths: n * 1000 }
    }

    /// The nearest float: both operands are exact, and IEEE division rounds correctly.
    pub fn value(self) -> f64 {
        self.billionths as f64 / BILLION as f64
    }

    /// The sum of two chances, which cannot pass 1.
    pub(crate) fn plus_chance(self, other: Self) -> Self {
        Self { billionths: (self.billionths + other.billionths).min(BILLION) }
    }

    /// Whether some shares add up to no more than the whole.
    pub(crate) fn fit_in_one(shares: impl Iterator<Item = Self>) -> bool {
        shares.fold(0_u64, |sum, share| sum.saturating_add(share.billionths)) <= BILLION
    }

    /// 0.05 as `5%`.
    pub(crate) fn percent(self) -> String {
        format!("{}%", Self { billionths: self.billionths * 100 })
    }
}

impl FromStr for Decimal {
    type Err = Error;

    /// Reads `0.05`, `.05` or `5%`.
    fn from_str(text: &str) -> Result<Self> {
        let (number, places) =
            text.trim().strip_suffix('%').map_or((text.trim(), 9), |number| (number.trim(), 7));
        let (units, fraction) = number.split_once('.').unwrap_or((number, ""));
        let fits = units.len() <= 6 && fraction.len() <= places && units.len() + fraction.len() > 0;
        match whole(&format!("{units}{fraction:0<places$}")) {
            Some(billionths) if fits => Ok(Self { billionths }),
            _ => bail!(
                "\"{text}\" is not a number such as 0.05 or 5%, with at most nine decimal places"
            ),
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{}.{:09}", self.billionths / BILLION, self.billionths % BILLION);
        f.write_str(text.trim_end_matches('0').trim_end_matches('.'))
    }
}

/// A share strictly between 0 and 1, in lowest terms: a supermajority's τ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "String"))]
#[serde(try_from = "String", into = "String")]
pub struct Share {
    part: u32,
    whole: u32,
}

impl Share {
    /// Keeps every margin, counted in parts of a vote, exact in a float.
    const MAX_WHOLE: u64 = 1_000_000;

    pub const HALF: Self = Self { part: 1, whole: 2 };

    /// The numerator and the denominator.
    pub fn terms(self) -> (i64, i64) {
        (self.part.into(), self.whole.into())
    }
}

impl FromStr for Share {
    type Err = Error;

    /// Reads `2/3`, `55%` or `0.6`.
    fn from_str(text: &str) -> Result<Self> {
        let terms = match text.split_once('/') {
            Some((p, q)) => whole(p.trim()).zip(whole(q.trim())),
            None => text.parse::<Decimal>().ok().map(|share| (share.billionths, BILLION)),
        };
        let Some((p, q)) = terms.filter(|&(p, q)| 0 < p && p < q) else {
            bail!("\"{text}\" is not a share between 0 and 1, such as 2/3 or 55%")
        };
        let mut divisor = q;
        let mut rest = p;
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        ensure!(
            q / divisor <= Self::MAX_WHOLE,
            "\"{text}\" is too fine a share: write it as a fraction, such as 2/3"
        );
        Ok(Self { part: (p / divisor) as u32, whole: (q / divisor) as u32 })
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.part, self.whole)
    }
}

stored_as_text!(Decimal, Share);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_have_one_written_form() {
        for (typed, written) in
            [("0.050", "0.05"), (".05", "0.05"), ("5%", "0.05"), ("10", "10"), ("0", "0")]
        {
            assert_eq!(typed.parse::<Decimal>().unwrap().to_string(), written);
        }
        for bad in ["", ".", "%", "-1", "+1", "1e3", "0.0000000001", "1234567", "NaN", "0,05"] {
            assert!(bad.parse::<Decimal>().is_err(), "{bad}");
        }
        assert_eq!("1.03905".parse::<Decimal>().unwrap().value(), 1.03905);
        assert_eq!("0.025".parse::<Decimal>().unwrap().percent(), "2.5%");
    }

    #[test]
    fn shares_are_reduced() {
        for (typed, written) in [("4/6", "2/3"), ("55%", "11/20"), ("0.6", "3/5")] {
            assert_eq!(typed.parse::<Share>().unwrap().to_string(), written);
        }
        for bad in ["0/3", "3/3", "1/0", "100%", "0.6666667", "two thirds"] {
            assert!(bad.parse::<Share>().is_err(), "{bad}");
        }
    }
}
