//! Work on several threads. They end with the call, so a program that compiles a schema once is
//! not left with a pool, and one that cannot start threads still gets its result.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Past this, the stages that run on one thread take most of the time.
const MAX_THREADS: usize = 8;
/// That of a main thread, so that it makes no difference which thread gets an item.
const STACK_SIZE: usize = 8 << 20;

/// The result of `work` for each item, in order.
pub fn parallel_map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    if items.len() < 2 {
        return items.iter().map(work).collect();
    }
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let next = AtomicUsize::new(0);
    let take = || {
        let at = next.fetch_add(1, Ordering::Relaxed);
        Some((at, work(items.get(at)?)))
    };
    let share = || std::iter::from_fn(take).collect::<Vec<_>>();
    let mut results = thread::scope(|scope| {
        let spawn =
            |_| thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, share).ok();
        let others: Vec<_> =
            (1..cores.min(MAX_THREADS).min(items.len())).map_while(spawn).collect();
        let mut results = share();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|(at, _)| *at);
    results.into_iter().map(|(_, result)| result).collect()
}
