//! Runs jobs on several threads, and hands over their results as one thread would have.

use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;

/// Calls `work` for each job and `take` for each result that it sends, in the order of the jobs.
/// The earliest unfinished job's results are taken as they come. Once `take` has failed, sending
/// returns false and no job is started.
pub(super) fn run<J: Sync, R: Send, E>(
    jobs: &[J],
    thread_count: usize,
    work: impl Fn(&J, &mut dyn FnMut(R) -> bool) + Sync,
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    if thread_count.min(jobs.len()) <= 1 {
        return run_here(jobs, work, take);
    }
    // Each job has a channel of its own, and those channels are queued in the order of the jobs.
    let (queue, queued) = mpsc::channel();
    let waiting = Mutex::new((jobs.iter(), Some(queue)));
    let claim = || {
        let (jobs, queue) = &mut *waiting.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(job) = jobs.next() else {
            *queue = None;
            return None;
        };
        let (sender, results) = mpsc::channel();
        queue.as_ref()?.send(results).ok()?;
        Some((job, sender))
    };
    thread::scope(|scope| {
        for _ in 0..thread_count.min(jobs.len()) {
            scope.spawn(|| {
                while let Some((job, sender)) = claim() {
                    work(job, &mut |result| sender.send(result).is_ok());
                }
            });
        }
        queued.into_iter().flatten().try_for_each(&mut take)
    })
}

fn run_here<J, R, E>(
    jobs: &[J],
    work: impl Fn(&J, &mut dyn FnMut(R) -> bool),
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    jobs.iter().try_for_each(|job| {
        let mut outcome = Ok(());
        work(job, &mut |result| {
            if outcome.is_ok() {
                outcome = take(result);
            }
            outcome.is_ok()
        });
        outcome
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn results_keep_their_order_when_a_later_job_finishes_first() {
        let second_is_done = Barrier::new(2);
        let work = |&job: &u32, send: &mut dyn FnMut(u32) -> bool| {
            if job == 0 {
                second_is_done.wait();
            }
            assert!(send(job) && send(job + 1));
            if job == 10 {
                second_is_done.wait();
            }
        };
        let mut results = Vec::new();
        let take = |result| {
            results.push(result);
            Ok::<(), ()>(())
        };
        assert_eq!(run(&[0, 10, 20], 2, work, take), Ok(()));
        assert_eq!(results, [0, 1, 10, 11, 20, 21]);
    }

    #[test]
    fn endless_jobs_stop_when_a_result_is_refused() {
        for thread_count in [1, 3] {
            let work = |_: &(), send: &mut dyn FnMut(()) -> bool| {
                while send(()) {
                    thread::yield_now();
                }
            };
            assert_eq!(
                run(&[(); 9], thread_count, work, |()| Err("closed")),
                Err("closed")
            );
        }
    }
}
