//! Parallel loops whose result, or error, is that of the plain loop.
//!
//! Workers take the items in order, a few at a time, so that all finish together. Rayon's own
//! loops hand out large parts, and report whichever error came first in time.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::{Job, Result};

/// The most items taken at once, and the fewest turns that this must leave each worker.
const TURN: usize = 64;

/// Evaluates staffings, and counts them as the job's progress.
pub fn batch<T: Send>(
    staffings: &[Vec<usize>],
    job: &Job,
    evaluate: impl Fn(&[usize]) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    // One staffing alone has no share done to show.
    let step = usize::from(staffings.len() > 1);
    job.plan(step * staffings.len());
    try_map(staffings.iter(), |agents| {
        let result = evaluate(agents)?;
        job.advance(step).map(|()| result)
    })
}

pub fn try_map<Item, T: Send>(
    items: impl ExactSizeIterator<Item = Item> + Send,
    work: impl Fn(Item) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    try_map_with(items, || (), |(), item| work(item))
}

/// As [`try_map`], with a scratch space for each worker.
pub fn try_map_with<Item, Scratch, T: Send>(
    items: impl ExactSizeIterator<Item = Item> + Send,
    scratch: impl Fn() -> Scratch + Sync,
    work: impl Fn(&mut Scratch, Item) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (count, workers) = (items.len(), rayon::current_num_threads().min(items.len()));
    if workers <= 1 {
        let mut scratch = scratch();
        return items.map(|item| work(&mut scratch, item)).collect();
    }
    let waiting = Mutex::new(Some(items));
    let lock = || waiting.lock().unwrap_or_else(PoisonError::into_inner);
    let next_turn = || {
        let mut waiting = lock();
        let items = waiting.as_mut().filter(|items| items.len() > 0)?;
        let (first, size) = (count - items.len(), items.len() / (TURN * workers));
        Some((first, items.take(size.clamp(1, TURN)).collect::<Vec<_>>()))
    };
    let worker = |_| {
        let (mut own, mut turns) = (None, Vec::new());
        while let Some((first, items)) = next_turn() {
            let own = own.get_or_insert_with(&scratch);
            let results: Result<Vec<T>> = items.into_iter().map(|item| work(own, item)).collect();
            if results.is_err() {
                // Every earlier item is taken already, and will be finished.
                *lock() = None;
            }
            turns.push((first, results));
        }
        turns
    };
    let workers = (0..workers).into_par_iter().with_max_len(1);
    let mut turns: Vec<_> = workers.flat_map_iter(worker).collect();
    turns.sort_by_key(|turn| turn.0);
    let mut all = Vec::with_capacity(count);
    for (_, results) in turns {
        all.extend(results?);
    }
    Ok(all)
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::Error;

    fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap().install(work)
    }

    #[test]
    fn results_come_in_order() {
        for count in [0, 1, 5, 30_000] {
            let found = on_threads(3, || try_map(0..count, Ok));
            assert_eq!(found, Ok((0..count).collect::<Vec<usize>>()));
        }
    }

    #[test]
    fn the_error_is_that_of_the_first_item() {
        let both_started = Barrier::new(2);
        let refuse = |item: usize| -> Result<()> {
            both_started.wait();
            if item == 0 {
                std::thread::sleep(std::time::Duration::from_millis(20));
            }
            Err(Error::TooLarge(item.to_string()))
        };
        let found = on_threads(2, || try_map(0..9, refuse));
        assert_eq!(found, Err(Error::TooLarge("0".into())));
    }
}
