//! Running futures without an executor of our own.

use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_lite::FutureExt;
use futures_lite::future::{block_on, poll_fn};
use futures_timer::Delay;

use crate::base::error::{Error, ErrorTag, Result};

pub(crate) type Task<T = ()> = Pin<Box<dyn Future<Output = T> + Send>>;
pub(crate) type Spawner = Arc<dyn Fn(Task) + Send + Sync>;

/// As good as for ever, and still an instant that a clock can name.
const LONGEST: Duration = Duration::from_secs(u32::MAX as u64);

/// What these mutexes guard is replaced whole, so a panic cannot leave it half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn on_a_thread() -> Spawner {
    Arc::new(|task| {
        drop(std::thread::Builder::new().name("yang-datastores".into()).spawn(|| block_on(task)))
    })
}

pub(crate) async fn sleep(duration: Duration) {
    Delay::new(duration.min(LONGEST)).await;
}

pub(crate) fn panicked(who: &str, panic: &(dyn Any + Send)) -> Error {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
    Error::new(
        ErrorTag::OperationFailed,
        format!("{who} panicked: {}", text.unwrap_or("no message")),
    )
}

/// Runs the application's code, and turns a panic or a hang into an error.
pub(crate) async fn guarded<T>(
    who: &str,
    limit: Duration,
    call: impl FnOnce() -> Task<Result<T>>,
) -> Result<T> {
    let answer = async {
        AssertUnwindSafe(async { call().await })
            .catch_unwind()
            .await
            .unwrap_or_else(|panic| Err(panicked(who, &*panic)))
    };
    answer
        .or(async {
            sleep(limit).await;
            Err(Error::new(
                ErrorTag::OperationFailed,
                format!("{who} did not answer within {limit:?}"),
            ))
        })
        .await
}

/// Runs a task to its end, even if whoever awaits it goes away.
pub(crate) async fn uninterrupted<T: 'static>(spawner: Spawner, task: Task<T>) -> T {
    struct Rest<T: 'static>(Option<Task<T>>, Spawner);

    impl<T> Drop for Rest<T> {
        fn drop(&mut self) {
            if let Some(task) = self.0.take() {
                (self.1)(Box::pin(async { drop(task.await) }));
            }
        }
    }

    let mut rest = Rest(Some(task), spawner);
    poll_fn(move |context| {
        let Some(mut task) = rest.0.take() else { return std::task::Poll::Pending };
        let poll = task.poll(context);
        rest.0 = poll.is_pending().then_some(task);
        poll
    })
    .await
}
