//! The facts that the rules return, as sentences. The terminal, the reports and the JSON all take
//! theirs from here.
//!
//! They hold users' text as it is: whoever prints them makes them plain. No verdict depends on this
//! module.

mod caveats;
mod checks;
mod commands;
mod contest;
mod discrepancy;
mod evidence;
mod figures;
mod history;
mod remarks;
#[cfg(feature = "official")]
mod review;
mod status;
mod verdict;
mod waiting;

pub use checks::CHECKS;
pub use discrepancy::{Discrepancy, reading, totals};
pub use evidence::{Established, KeptEvent, Matched, NotEstablished, cosigned};
pub use figures::{effect, p_value, percent, running_p, votes};
pub use history::Step;
pub use remarks::Remark;
pub use status::{ContestStatus, Scope, Status};
pub use verdict::{basis, extent, figures, findings, headline, meaning, scope, warnings};
