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
pub struct Time(pub(super) String);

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
