//! Text and HTML, made only from a replay.

mod certificate;
mod explain;
mod html;
pub(crate) mod page;
mod sentences;
mod tables;
mod text;

pub use certificate::certificate;
pub use explain::explain;
#[cfg(feature = "official")]
pub(crate) use html::{STYLE, contests};
pub use html::{html, summary};
pub use tables::{contests_csv, discrepancies_csv, draws_csv};
pub use text::text;
#[cfg(feature = "official")]
pub(crate) use text::{standing, verdict};

/// What `soba-replay --json` prints.
pub fn json(replay: &crate::replay::Replay) -> String {
    crate::text::json(replay)
}

/// Any text made safe to print: whatever would act on a terminal is spelled out, and line breaks
/// stay.
pub fn plain(text: &str) -> String {
    crate::text::plain_lines(text).into_owned()
}
