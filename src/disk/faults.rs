//! Fails a chosen change to the disk. A fault applies under one folder, so tests can run side by
//! side.
//!
//! To fail each step in turn, count `nth` up from 0 until [`Injection::fired`] is false.

use std::fs::File;
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What happens at the chosen step. A write that fails has written half its bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// The disk is full for this one step.
    Error,
    /// The process dies: no later step has any effect, clean-up included.
    Crash,
}

struct Plan {
    folder: PathBuf,
    nth: usize,
    fault: Fault,
    steps: Vec<String>,
}

static PLANS: Mutex<Vec<Plan>> = Mutex::new(Vec::new());

fn plans() -> MutexGuard<'static, Vec<Plan>> {
    PLANS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The fault lasts until this is dropped. After a crash, drop the store first.
#[must_use]
pub struct Injection(PathBuf);

/// Fails step `nth`, from 0, of those under `folder`.
pub fn inject(folder: &Path, nth: usize, fault: Fault) -> Injection {
    plans().push(Plan { folder: folder.into(), nth, fault, steps: Vec::new() });
    Injection(folder.into())
}

impl Injection {
    pub fn fired(&self) -> bool {
        plans().iter().any(|plan| plan.folder == self.0 && plan.steps.len() > plan.nth)
    }

    /// The steps tried so far, such as `sync public/log.jsonl`.
    pub fn steps(&self) -> Vec<String> {
        plans()
            .iter()
            .filter(|plan| plan.folder == self.0)
            .flat_map(|plan| plan.steps.clone())
            .collect()
    }
}

impl Drop for Injection {
    fn drop(&mut self) {
        plans().retain(|plan| plan.folder != self.0);
    }
}

pub fn step(doing: &str, path: &Path) -> io::Result<()> {
    take_step(doing, path, || ())
}

pub fn write_step(path: &Path, file: &mut File, bytes: &[u8]) -> io::Result<()> {
    take_step("write", path, || file.write_all(&bytes[..bytes.len() / 2]).unwrap())
}

fn take_step(doing: &str, path: &Path, half_done: impl FnOnce()) -> io::Result<()> {
    let mut plans = plans();
    let Some(plan) = plans.iter_mut().find(|plan| path.starts_with(&plan.folder)) else {
        return Ok(());
    };
    let number = plan.steps.len();
    let below = path.strip_prefix(&plan.folder).unwrap().to_string_lossy().replace('\\', "/");
    plan.steps.push(format!("{doing} {below}"));
    if number == plan.nth {
        half_done();
    }
    if number == plan.nth || number > plan.nth && plan.fault == Fault::Crash {
        return Err(io::ErrorKind::StorageFull.into());
    }
    Ok(())
}
