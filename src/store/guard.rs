//! Runs sled where its panics and hangs on a damaged database can do no harm.

use std::io;
use std::panic;
use std::sync::Once;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// sled's own threads are named `sled-io-N`.
const THREAD_PREFIX: &str = "sled-";

/// Does the work on its own thread. After the time limit, that thread is left behind.
pub fn guarded<T: Send + 'static>(
    limit: Duration,
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    hush_sled();
    let (done, result) = mpsc::channel();
    thread::Builder::new()
        .name(format!("{THREAD_PREFIX}guard"))
        .spawn(move || drop(done.send(work())))?;
    result.recv_timeout(limit).map_err(|error| match error {
        RecvTimeoutError::Timeout => io::Error::other("the database did not answer"),
        RecvTimeoutError::Disconnected => io::Error::other("the database failed"),
    })?
}

/// Does two things at once.
pub fn both<A: Send, B>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B,
) -> io::Result<(A, B)> {
    thread::scope(|scope| {
        let first = thread::Builder::new().spawn_scoped(scope, first)?;
        let second = second();
        Ok((first.join().map_err(|_| io::Error::other("a thread failed"))?, second))
    })
}

/// Keeps the text of sled's panics off the screen. Other panics are reported as before.
fn hush_sled() {
    static HUSHED: Once = Once::new();
    // The hook cannot be changed during a panic, when a store may be dropped.
    if !thread::panicking() {
        HUSHED.call_once(|| {
            let report = panic::take_hook();
            panic::set_hook(Box::new(move |panic| {
                if !thread::current().name().is_some_and(|name| name.starts_with(THREAD_PREFIX)) {
                    report(panic);
                }
            }));
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_or_a_hang_is_an_error() {
        let panicked = guarded::<()>(Duration::from_secs(600), || panic!("damaged"));
        assert_eq!(panicked.unwrap_err().to_string(), "the database failed");
        let (_held, never) = mpsc::channel::<()>();
        let hung = guarded(Duration::from_millis(1), move || Ok(never.recv()));
        assert_eq!(hung.unwrap_err().to_string(), "the database did not answer");
    }
}
