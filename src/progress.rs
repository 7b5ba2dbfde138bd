//! Progress bars on standard error. They stay off until the command line finds that it has a terminal.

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
}

impl Bar {
    /// `total` is in whatever unit [`Self::advance`] counts.
    pub fn new(label: &str, total: u64) -> Self {
        let bar = ENABLED.load(Ordering::Relaxed).then(|| {
            let style = ProgressStyle::with_template("{msg} [{wide_bar}] {percent}%, {eta} left");
            ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden())
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "))
                .with_message(crate::text::plain(label).into_owned())
                .with_finish(ProgressFinish::AndClear)
        });
        Self { bar, started: Instant::now() }
    }

    pub fn advance(&self, n: u64) {
        let Some(bar) = &self.bar else { return };
        if bar.is_hidden() && self.started.elapsed() > DELAY {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.inc(n);
    }
}
