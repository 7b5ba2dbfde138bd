//! Progress bars, on standard error or on a page. They stay off until one of those asks for them.
//! While one lives, nothing may be asked, and printing goes through [`above`].

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// The label of a step that says no more of itself.
pub const WORKING: &str = "Working";

static SCREEN: OnceLock<MultiProgress> = OnceLock::new();
static LIVE: Mutex<Vec<Live>> = Mutex::new(Vec::new());

struct Live {
    bar: ProgressBar,
    started: Instant,
    is_shown: bool,
}

fn live() -> MutexGuard<'static, Vec<Live>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets bars be drawn from now on. A thread draws them, so they move even while the work cannot say
/// how far it has come.
pub fn enable() {
    let screen = SCREEN.get_or_init(MultiProgress::new);
    let draw = || loop {
        std::thread::sleep(TICK);
        for live in live().iter_mut().filter(|live| live.started.elapsed() > DELAY) {
            if !std::mem::replace(&mut live.is_shown, true) {
                screen.add(live.bar.clone());
            }
            live.bar.tick();
        }
    };
    // Without the thread there are no bars, and the work goes on.
    let _ = std::thread::Builder::new().spawn::<_, ()>(draw);
}

/// Keeps track of bars from now on, for [`current`], without drawing them.
pub fn follow() {
    SCREEN.get_or_init(|| MultiProgress::with_draw_target(ProgressDrawTarget::hidden()));
}

/// The label of the latest work, and the share of it that is done if that is known.
pub fn current() -> Option<(String, Option<f64>)> {
    let live = live();
    let bar = &live.last()?.bar;
    let total = bar.length().filter(|&total| total > 0);
    Some((bar.message(), total.map(|total| bar.position() as f64 / total as f64)))
}

/// Shows how far a long job has come. It is cleared when dropped.
#[derive(Debug)]
pub struct Bar(Option<ProgressBar>);

impl Bar {
    /// `total` is in whatever unit [`Self::advance`] counts. If it is not known, 0 shows only the
    /// time taken.
    pub fn new(label: &str, total: u64) -> Self {
        Self(SCREEN.get().map(|_| {
            let template = match total {
                0 => "{msg}: {elapsed}",
                _ => "{msg} [{wide_bar}] {percent}%, {eta} left",
            };
            let style =
                ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
            let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden())
                .with_style(style.progress_chars("=> "))
                .with_message(crate::text::plain(label).into_owned());
            live().push(Live { bar: bar.clone(), started: Instant::now(), is_shown: false });
            bar
        }))
    }

    /// For work of no known length.
    pub fn waiting(label: &str) -> Self {
        Self::new(label, 0)
    }

    pub fn advance(&self, n: u64) {
        self.0.iter().for_each(|bar| bar.inc(n));
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some(bar) = &self.0 {
            let mut live = live();
            bar.finish_and_clear();
            live.retain(|live| !live.bar.is_finished());
        }
    }
}

/// Shows the time that some work has taken, if it is long.
pub fn while_doing<T>(label: &str, work: impl FnOnce() -> T) -> T {
    let _bar = Bar::waiting(label);
    work()
}

/// Prints something while bars may be shown.
pub fn above<T>(print: impl FnOnce() -> T) -> T {
    match SCREEN.get() {
        Some(screen) => screen.suspend(print),
        None => print(),
    }
}
