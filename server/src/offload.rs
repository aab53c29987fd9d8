//! Keeps work on data off the threads that drive sockets.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};

use tokio::sync::Notify;
use tokio::task::spawn_blocking;

#[derive(Default)]
struct Wakeup(Notify);

impl Wake for Wakeup {
    fn wake(self: Arc<Self>) {
        self.0.notify_one();
    }
}

/// Polls a future on Tokio's threads for blocking work. While it waits, as for a lock, it holds
/// none of them, so any number of requests can wait without starving the one that they wait for.
pub(crate) async fn offload<T: Send + 'static>(
    work: impl Future<Output = T> + Send + 'static,
) -> T {
    let (mut work, wakeup) = (Box::pin(work), Arc::new(Wakeup::default()));
    let span = tracing::Span::current();
    loop {
        let (waker, span) = (Waker::from(wakeup.clone()), span.clone());
        let step = spawn_blocking(move || {
            match span.in_scope(|| work.as_mut().poll(&mut Context::from_waker(&waker))) {
                Poll::Ready(output) => Ok(output),
                Poll::Pending => Err(work),
            }
        });
        work = match step.await.map_err(|error| error.try_into_panic()) {
            Ok(Ok(output)) => return output,
            Ok(Err(rest)) => rest,
            Err(Ok(panic)) => resume_unwind(panic),
            // The runtime is shutting down, and drops this task too.
            Err(Err(_)) => return std::future::pending().await,
        };
        wakeup.0.notified().await;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    /// The runtime has one thread, which the work would keep from sending what it waits for.
    #[tokio::test]
    async fn work_that_blocks_holds_up_no_other_task() {
        let (sender, receiver) = mpsc::channel();
        let blocking = offload(async move {
            tokio::task::yield_now().await;
            receiver.recv_timeout(std::time::Duration::from_secs(60))
        });
        let other = async {
            offload(async {}).await;
            sender.send(7).unwrap();
        };
        assert_eq!(tokio::join!(blocking, other).0, Ok(7));
    }

    #[test]
    fn work_that_waits_holds_no_thread() {
        let runtime = tokio::runtime::Builder::new_current_thread().max_blocking_threads(1).build();
        let (sender, receiver) = tokio::sync::oneshot::channel();
        let both = async { tokio::join!(offload(receiver), offload(async { sender.send(7) })) };
        assert_eq!(runtime.unwrap().block_on(both), (Ok(7), Ok(())));
    }
}
