//! Work on every core, for a stream that is too long to hold and whose order matters.

use std::sync::mpsc::sync_channel;
use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::error::{Error, Result};

/// Does `work` on each job, and hands the results to `take` in the jobs' order. Only a few results
/// wait at a time, and an error from `take` ends the work.
pub fn in_order<Job, Done: Send>(
    jobs: impl Iterator<Item = Job> + Send,
    work: impl Fn(Job) -> Done + Sync,
    mut take: impl FnMut(Done) -> Result<()>,
) -> Result<()> {
    let cores = rayon::current_num_threads();
    let jobs = &Mutex::new(jobs.fuse());
    let work = &work;
    thread::scope(|scope| {
        let (line, in_line) = sync_channel(2 * cores);
        for _ in 0..cores {
            let line = line.clone();
            // A job takes its place in line before the next one is handed out.
            let next = move || {
                let mut jobs = jobs.lock().unwrap_or_else(PoisonError::into_inner);
                let job = jobs.next()?;
                let (done, result) = sync_channel(1);
                line.send(result).ok().map(|()| (job, done))
            };
            let worker = move || {
                while let Some((job, done)) = next() {
                    let _ = done.send(work(job));
                }
            };
            thread::Builder::new()
                .spawn_scoped(scope, worker)
                .map_err(|error| Error::new(format!("cannot start a thread: {error}")))?;
        }
        drop(line);
        in_line.into_iter().try_for_each(|result| {
            take(
                result
                    .recv()
                    .map_err(|_| Error::new("a thread stopped before its work was done"))?,
            )
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_however_long_each_job_takes() {
        let mut taken = Vec::new();
        let work = |job: u64| (0..job % 7 * 1000).fold(job, |job, _| std::hint::black_box(job));
        in_order(0..500, work, |done| {
            taken.push(done);
            Ok(())
        })
        .unwrap();
        assert!(taken.into_iter().eq(0..500));
    }

    #[test]
    fn an_error_ends_an_endless_stream() {
        let take = |done| if done < 9 { Ok(()) } else { Err(Error::new("enough")) };
        assert_eq!(in_order(0_u64.., |job| job, take).unwrap_err().to_string(), "enough");
    }
}
