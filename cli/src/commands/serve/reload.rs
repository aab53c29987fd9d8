//! Follows the files of `--operational` and `--system`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use yang_runtime::Schema;
use yang_server::__private::Simulator;
use yang_server::Server;

use super::files::Files;
use crate::outcome::{Failure, Outcome};

/// Looking, unlike listening for events, also works on shared folders and through links.
const PERIOD: Duration = Duration::from_millis(100);
/// A file that is younger may change again and keep its time.
const COARSEST_CLOCK: Duration = Duration::from_secs(2);

type Stamp = Option<(SystemTime, u64)>;

pub(super) struct Followed {
    option: &'static str,
    paths: Vec<PathBuf>,
    /// The version that was read last, good or not.
    files: Option<Files>,
    /// One that has been seen once. It may be half written.
    glimpse: Option<Option<Files>>,
    settled: Vec<Stamp>,
}

impl Followed {
    pub(super) fn new(option: &'static str, paths: &[PathBuf], files: Files) -> Option<Self> {
        // A pipe can be read only once.
        let is_followed = !paths.is_empty() && paths.iter().all(|path| path.is_file());
        is_followed.then(|| Self {
            option,
            paths: paths.into(),
            files: Some(files),
            glimpse: None,
            settled: Vec::new(),
        })
    }

    /// Whether there is a new version, which has been the same twice in a row.
    fn has_changed(&mut self) -> bool {
        let stamp = |path: &PathBuf| {
            path.metadata().ok().and_then(|file| Some((file.modified().ok()?, file.len())))
        };
        let stamps: Vec<Stamp> = self.paths.iter().map(stamp).collect();
        if stamps == self.settled {
            return false;
        }
        let is_young =
            |(time, _): &(SystemTime, u64)| time.elapsed().is_ok_and(|age| age < COARSEST_CLOCK);
        let is_old = !stamps.iter().flatten().any(is_young);
        let now = Files::open_quietly(&self.paths);
        let (is_new, glimpse) = (now != self.files, self.glimpse.take());
        if is_new && glimpse.as_ref() != Some(&now) {
            (self.glimpse, self.settled) = (Some(now), Vec::new());
            return false;
        }
        (self.files, self.settled) = (now, if is_old { stamps } else { Vec::new() });
        is_new
    }

    /// Gives `load` each new version, on a thread that lasts as long as the process.
    fn follow(mut self, load: impl Fn(&Files) -> Outcome + Send + 'static) {
        std::thread::spawn(move || {
            let mut blank: Vec<_> = self.files.iter().flat_map(Files::blank).collect();
            let mut load = |files: &Files| {
                if let Some(emptied) = files.blank().iter().find(|path| !blank.contains(path)) {
                    return Err(Failure::could_not_run(format_args!(
                        "`{}` has become empty; for no data, write `{{}}`",
                        emptied.display()
                    )));
                }
                load(files).map(|()| blank = files.blank())
            };
            loop {
                std::thread::sleep(PERIOD);
                if !self.has_changed() {
                    continue;
                }
                // Opening them again says why they cannot be read.
                let files = self.files.clone().map_or_else(|| Files::open(&self.paths), Ok);
                match files.and_then(|files| load(&files)) {
                    Ok(()) => tracing::info!("{} has been read again", self.option),
                    Err(_) => {
                        tracing::error!("{} is faulty, so its last good version stays", self.option)
                    }
                }
            }
        });
    }

    pub(super) fn feed_operational(self, schema: Arc<Schema>, simulators: Vec<Arc<Simulator>>) {
        self.follow(move |files| {
            let described = files.operational(&schema)?;
            let each = |simulator: &Arc<Simulator>| simulator.describe(described.clone());
            simulators.iter().try_for_each(each).map_err(|error| files.blame(&schema, error))
        });
    }

    /// A device whose configuration does not fit keeps what it has, and the others go on.
    pub(super) fn feed_system(self, schema: Arc<Schema>, servers: Vec<Server>) {
        let runtime = tokio::runtime::Handle::current();
        self.follow(move |files| {
            let (tree, mut outcome) = (files.configuration(&schema, None)?, Ok(()));
            for server in &servers {
                outcome = outcome.and(runtime.block_on(server.datastores().set_system(&tree)));
            }
            outcome.map_err(|error| files.blame(&schema, error))
        });
    }
}
