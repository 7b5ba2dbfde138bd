//! Shows a person at a terminal that a long check is still going.

use std::io::{IsTerminal, Write, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

pub fn while_checking<T>(check: impl FnOnce() -> T) -> T {
    if !stderr().is_terminal() {
        return check();
    }
    thread::scope(|scope| {
        let (running, ended) = channel::<()>();
        let show = move || {
            let mut line = String::new();
            for seconds in 1_u64.. {
                if ended.recv_timeout(Duration::from_secs(1)) != Err(RecvTimeoutError::Timeout) {
                    break;
                }
                line = format!("Checking the export: {seconds}s");
                let _ = write!(stderr(), "\r{line}");
            }
            if !line.is_empty() {
                let _ = write!(stderr(), "\r{}\r", " ".repeat(line.len()));
            }
        };
        // Without the thread there is no clock, and the check goes on.
        let _ = thread::Builder::new().spawn_scoped(scope, show);
        let result = check();
        drop(running);
        result
    })
}
