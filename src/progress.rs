//! Progress bars on standard error. They stay off until the command line finds that it has a
//! terminal.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// Work that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(300);

static ENABLED: AtomicBool = AtomicBool::new(false);

/// Lets bars be drawn from now on.
pub fn enable() {
    ENABLED.store(true, Ordering::Relaxed);
}

/// Shows how far a long job has come. It is cleared when dropped.
#[derive(Debug)]
pub struct Bar {
    bar: Option<ProgressBar>,
    started: Instant,
    shown: AtomicBool,
}

impl Bar {
    /// `total` is in whatever unit [`Self::advance`] counts. If it is not known, 0 shows only the
    /// time taken.
    pub fn new(label: &str, total: u64) -> Self {
        let bar = ENABLED.load(Ordering::Relaxed).then(|| {
            let template = if total == 0 {
                "{msg}: {elapsed}"
            } else {
                "{msg} [{wide_bar}] {percent}%, {eta} left"
            };
            let style = ProgressStyle::with_template(template);
            ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden())
                .with_style(
                    style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "),
                )
                .with_message(crate::text::plain(label).into_owned())
                .with_finish(ProgressFinish::AndClear)
        });
        Self { bar, started: Instant::now(), shown: AtomicBool::new(false) }
    }

    pub fn advance(&self, n: u64) {
        let Some(bar) = &self.bar else { return };
        if !self.shown.load(Ordering::Relaxed) && self.started.elapsed() > DELAY {
            self.shown.store(true, Ordering::Relaxed);
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.inc(n);
    }
}
