//! What a long run is doing, on a terminal.

use std::io::{self, IsTerminal};
use std::sync::LazyLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget};

/// A run that is over by then shows nothing.
const QUIET: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

static START: LazyLock<Instant> = LazyLock::new(Instant::now);

/// Shows `doing` on standard error while `work` runs. It must neither print nor read standard input.
pub(crate) fn during<T>(doing: &str, work: impl FnOnce() -> T) -> T {
    counting(doing, |_| work())
}

/// The same for work that reports how many of how many steps are done.
pub(crate) fn counting<T>(doing: &str, work: impl FnOnce(&dyn Fn(usize, usize)) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(&|_, _| {});
    }
    let line = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden());
    line.set_style(indicatif::ProgressStyle::default_spinner());
    // It may name a file, and a file's name must not steer the terminal.
    let doing = doing.replace(char::is_control, " ");
    line.set_message(doing.clone());
    let (quiet, spinner) = (QUIET.saturating_sub(START.elapsed()), &line);
    let result = std::thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        let spin = move || {
            let lasts = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if lasts(quiet) {
                spinner.set_draw_target(ProgressDrawTarget::stderr());
                spinner.tick();
                while lasts(TICK) {
                    spinner.tick();
                }
            }
        };
        // The work goes on without it, if there is no thread to be had.
        let _ = std::thread::Builder::new().spawn_scoped(scope, spin);
        work(&|done, all| line.set_message(format!("{doing} {done}/{all}")))
    });
    line.finish_and_clear();
    result
}
