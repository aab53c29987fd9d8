//! `serve`: a device made of nothing but modules.

mod blueprint;
mod deferred;
mod devices;
mod files;
mod netconf;
mod passwords;
mod ready;
mod reload;
mod restconf;
mod sampled;
mod state;
mod subscriptions;
mod transports;
mod users;

use std::io;
use std::net::SocketAddr;
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::time::Duration;

use tokio::sync::watch;
use tokio::task::JoinSet;
use yang_parser::Compilation;
use yang_server::Limits;
use yang_server::netconf::HostKey;

use self::blueprint::{Blueprint, DataOptions, Documents};
use self::ready::ReadyFile;
use self::reload::Followed;
use self::state::State;
use self::subscriptions::SubscriptionOptions;
use self::transports::{Tls, TlsFiles, TransportOptions};
use self::users::{LoginOptions, Users};
use crate::modules::ModuleOptions;
use crate::outcome::{self, Failure, Outcome};

/// How long requests get after a signal. Cutting one off loses nothing that was acknowledged, and the
/// next start rolls back a commit that was not confirmed.
const PATIENCE: Duration = Duration::from_millis(1500);

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang serve -m lab.yang
  cargo yang serve -m lab.yang --state lab-state --startup --user ann=ann.pub
  cargo yang serve -m lab.yang --password ann=secret --config lab.xml --simulate rules.json
  cargo yang serve -m lab.yang --devices 100 --in-memory --format json")]
pub(crate) struct Serve {
    /// A module to implement: a file, `name` or `name@revision`
    #[arg(short = 'm', long = "module", value_name = "MODULE")]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    options: ModuleOptions,
    /// The folder for the store and the keys
    #[arg(long, value_name = "DIR", default_value = "yang-state")]
    state: PathBuf,
    /// Keep the configuration in memory only; the keys stay in the folder
    #[arg(long)]
    in_memory: bool,
    /// Run so many devices, on free ports or on those that follow the ones given
    #[arg(long, value_name = "N", default_value = "1")]
    devices: NonZeroU16,
    /// Where to listen for NETCONF over SSH; port 0 is any free one [default: 127.0.0.1:8830]
    #[arg(long, value_name = "ADDR:PORT")]
    netconf: Option<SocketAddr>,
    /// Where to listen for RESTCONF over TLS [default: 127.0.0.1:8443, or a free port]
    #[arg(long, value_name = "ADDR:PORT")]
    restconf: Option<SocketAddr>,
    /// Leave out the modules of Internet-Drafts, and serve only those of RFCs
    #[arg(long)]
    no_drafts: bool,
    /// How much to log on standard error: error, warn, info, debug or trace
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    log: tracing::Level,
    /// How to print the ports and keys, once the devices are ready
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also write them to this file as JSON, and remove it at the end
    #[arg(long, value_name = "FILE")]
    ready_file: Option<PathBuf>,
    /// Fill the operational datastore with a sample of the modules' data, from this seed or 0
    #[arg(long, value_name = "SEED", num_args = 0..=1, default_missing_value = "0")]
    #[arg(conflicts_with = "operational")]
    sample: Option<u64>,
    #[command(flatten)]
    data: DataOptions,
    #[command(flatten)]
    logins: LoginOptions,
    #[command(flatten)]
    transports: TransportOptions,
    #[command(flatten)]
    subscriptions: SubscriptionOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// Commands to paste
    #[default]
    Human,
    /// One line of JSON
    Json,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
struct LimitOptions {
    /// The size of a request
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().message_size())]
    max_message_size: usize,
    /// How deep a request may nest
    #[arg(long, value_name = "LEVELS", default_value_t = Limits::default().nesting())]
    max_nesting: usize,
    /// Connections at once, for each protocol
    #[arg(long, value_name = "COUNT", default_value_t = Limits::default().connections())]
    max_connections: usize,
    /// The time that a client has to log in
    #[arg(long, value_name = "SECONDS", default_value_t = Limits::default().login_time().as_secs())]
    max_login_time: u64,
    /// How many nodes an XPath filter may visit
    #[arg(long, value_name = "NODES", default_value_t = Limits::default().xpath_work())]
    max_xpath_work: u64,
    /// How often in a minute a user may call compare and datastore-diff
    #[arg(long, value_name = "CALLS", default_value_t = Limits::default().compare_rate())]
    max_compare_rate: u32,
}

impl LimitOptions {
    fn limits(&self) -> Limits {
        Limits::default()
            .with_message_size(self.max_message_size)
            .with_nesting(self.max_nesting)
            .with_connections(self.max_connections)
            .with_login_time(Duration::from_secs(self.max_login_time))
            .with_xpath_work(self.max_xpath_work)
            .with_compare_rate(self.max_compare_rate)
    }
}

impl Serve {
    pub(crate) fn run(self) -> Outcome {
        let ready_file = self.ready_file.as_deref().map(ReadyFile::new).transpose()?;
        let mut documents = self.data.open()?;
        let compiler = documents.modules(self.options.compiler(&self.modules)?.server_modules());
        let compilation = self.subscriptions.compile(compiler.server_drafts(!self.no_drafts))?;
        if let Some(seed) = self.sample {
            documents.operational = sampled::files(&compilation, seed)?;
        }
        // It would report a closed standard error on standard error, and panic.
        let log = tracing_subscriber::fmt().log_internal_errors(false);
        log.with_max_level(self.log).with_writer(io::stderr).init();
        let runtime = tokio::runtime::Runtime::new().map_err(Failure::could_not_run)?;
        let outcome = runtime.block_on(self.serve(compilation, documents, ready_file));
        runtime.shutdown_timeout(PATIENCE / 2);
        outcome
    }

    async fn serve(
        &self,
        compilation: Compilation,
        documents: Documents,
        ready_file: Option<ReadyFile<'_>>,
    ) -> Outcome {
        let signal = stop_signal().map_err(Failure::could_not_run)?;
        let blueprint = Blueprint::new(&self.data, &documents, compilation.schema())?;
        let credentials = self.logins.credentials()?;
        devices::make_room(self.devices, [self.netconf, self.restconf])?;

        for other in [self.netconf, self.restconf]
            .into_iter()
            .filter(|_| self.transports.netconf_tls.is_some())
        {
            devices::make_room(self.devices, [self.transports.netconf_tls, other])?;
        }
        let state = State::open(&self.state)?;
        // Not sooner, as it may be in that folder.
        ready_file.iter().try_for_each(ReadyFile::check)?;
        let users = Users::load(&self.logins, credentials, &state)?;
        let tls = TlsFiles::read(&self.transports, &state, &users)?;
        let devices = devices::start(self, &blueprint, &state, &users).await?;
        let key =
            HostKey::load_or_create(state.path("host_key")).map_err(Failure::could_not_run)?;
        let (netconf, advice) =
            netconf::bind(&devices, self, (&state, &users), &key, compilation.texts()).await?;
        let tls = tls.with_identity(&state)?;
        let (restconf, mut more) =
            restconf::bind(&devices, self.restconf, (&state, &tls), &users).await?;
        let (over_tls, dialers) = transports::open(&devices, self, (&tls, &key), &users).await?;
        more.extend(
            over_tls.first().map(|first| format!("NETCONF over TLS on {}\n", first.local_addr())),
        );
        if let Some(files) =
            Followed::new("--operational", &self.data.operational, documents.operational)
        {
            let simulators = devices.iter().filter_map(|device| device.simulator.clone());
            files.feed_operational(blueprint.schema.clone(), simulators.collect());
        }
        if let Some(files) = Followed::new("--system", &self.data.system, documents.system) {
            let servers = devices.iter().map(|device| device.server.clone());
            files.feed_system(blueprint.schema.clone(), servers.collect());
        }

        let addresses =
            netconf.iter().zip(&restconf).map(|(a, b)| [a.local_addr(), b.local_addr()]);
        let mut report = ready::report(&devices, addresses.clone(), &key, &state, &users);
        ready::add_tls(&mut report, &tls, &over_tls);
        let notes: String =
            devices.iter().take(1).map(|first| users.notes(&first.server)).collect();
        ready_file.iter().try_for_each(|file| file.write(&report))?;
        outcome::print(&match self.format {
            Format::Human => {
                let line = |(number, [a, b]): (_, [_; 2])| {
                    format!("Device {number}: NETCONF on {a}, RESTCONF on {b}\n")
                };
                let others: String = (1..).zip(addresses).skip(1).map(line).collect();
                format!(
                    "{advice}{more}{others}{notes}Ready. The state is in {}.\n",
                    self.state.display()
                )
            }
            Format::Json => {
                notes.lines().for_each(outcome::note);
                format!("{report}\n")
            }
        })?;
        drop((devices, report));

        let (stop, stopped) = watch::channel(());
        let stopped = || {
            let mut stopped = stopped.clone();
            async move { stopped.changed().await.unwrap_or_default() }
        };
        let mut listeners = JoinSet::new();
        for (netconf, restconf) in netconf.into_iter().zip(restconf) {
            listeners.spawn(netconf.run(stopped()));
            listeners.spawn(restconf.run(stopped()));
        }
        for listener in over_tls {
            listeners.spawn(listener.run(stopped()));
        }
        for dialer in dialers {
            listeners.spawn(dialer.run(stopped()));
        }
        let signal = async {
            signal.await;
            tracing::info!("stopping");
            drop((ready_file, stop));
            tokio::time::sleep(PATIENCE).await;
        };
        tokio::select! {
            () = signal => {}
            _ = listeners.join_all() => {}
        }
        Ok(())
    }
}

/// SIGTERM or SIGINT. They are caught from the call on, not only once the future is polled.
#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(windows)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { interrupt.recv().await.unwrap_or_default() })
}
