//! `serve`: a device made of nothing but modules.

mod netconf;
mod passwords;
mod restconf;
mod state;
mod users;

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use tokio::sync::watch;
use yang_parser::Compilation;
use yang_runtime::datastore::{Datastores, Inactive, RedbStorage, Templates};
use yang_server::{Limits, Server, ServerBuilder};

use self::state::State;
use self::users::{LoginOptions, Users};
use crate::modules::{self, ModuleOptions};
use crate::outcome::{self, Failure, Outcome};

/// How long requests get after a signal. Cutting one off loses nothing that was acknowledged, and the
/// next start rolls back a commit that was not confirmed.
const PATIENCE: Duration = Duration::from_millis(1500);

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo yang serve -m lab.yang
  cargo yang serve -m lab.yang --state lab-state --startup --user ann=ann.pub")]
pub(crate) struct Serve {
    /// A module to implement: a file, `name` or `name@revision`
    #[arg(short = 'm', long = "module", value_name = "MODULE")]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    options: ModuleOptions,
    /// The folder for the store and the keys
    #[arg(long, value_name = "DIR", default_value = "yang-state")]
    state: PathBuf,
    /// Have a distinct startup datastore, and boot from it
    #[arg(long)]
    startup: bool,
    /// Where to listen for NETCONF over SSH; port 0 is any free one
    #[arg(long, value_name = "ADDR:PORT", default_value = "127.0.0.1:8830")]
    netconf: SocketAddr,
    /// Where to listen for RESTCONF over TLS [default: 127.0.0.1:8443, or a free port]
    #[arg(long, value_name = "ADDR:PORT")]
    restconf: Option<SocketAddr>,
    /// Leave out the modules of Internet-Drafts, and serve only those of RFCs
    #[arg(long)]
    no_drafts: bool,
    /// How much to log on standard error: error, warn, info, debug or trace
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    log: tracing::Level,
    #[command(flatten)]
    logins: LoginOptions,
    #[command(flatten)]
    limits: LimitOptions,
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
        let compiler = self.options.compiler(&self.modules)?.server_modules();
        let compilation = modules::compile(&compiler.server_drafts(!self.no_drafts))?;
        // It would report a closed standard error on standard error, and panic.
        let log = tracing_subscriber::fmt().log_internal_errors(false);
        log.with_max_level(self.log).with_writer(io::stderr).init();
        let runtime = tokio::runtime::Runtime::new().map_err(Failure::could_not_run)?;
        let outcome = runtime.block_on(self.serve(compilation));
        runtime.shutdown_timeout(PATIENCE / 2);
        outcome
    }

    async fn serve(self, compilation: Compilation) -> Outcome {
        let signal = stop_signal().map_err(Failure::could_not_run)?;
        let credentials = self.logins.credentials()?;
        let state = State::open(&self.state)?;
        let storage =
            RedbStorage::open(state.path("store.redb")).map_err(Failure::could_not_run)?;
        let schema = compilation.schema();
        let mut datastores = Datastores::builder(schema).storage(storage).startup(self.startup);
        // Inactive nodes go first, so that an inactive template is not applied.
        if schema.module("cargo-yang-inactive").is_some() {
            datastores = datastores.transformation(Inactive);
        }
        if schema.module("cargo-yang-templates").is_some() {
            datastores = datastores.transformation(Templates);
        }
        let datastores = datastores.open().map_err(Failure::could_not_run)?;
        let users = Users::load(&self.logins, credentials, &state)?;
        let server = users
            .recovery
            .iter()
            .fold(Server::builder(datastores), ServerBuilder::recovery_user)
            .limits(self.limits.limits())
            .partial_reads(true)
            .all_may_write(self.logins.all_may_write)
            .build()
            .map_err(Failure::could_not_run)?;

        let (netconf, advice) =
            netconf::bind(&server, &self, &state, &users, compilation.texts()).await?;
        let (restconf, more) = restconf::bind(&server, self.restconf, &state, &users).await?;
        let (folder, notes) = (self.state.display(), users.notes(&server));
        outcome::print(&format!("{advice}{more}{notes}Ready. The state is in {folder}.\n"))?;

        let (stop, stopped) = watch::channel(());
        let stopped = || {
            let mut stopped = stopped.clone();
            async move { stopped.changed().await.unwrap_or_default() }
        };
        let signal = async {
            signal.await;
            tracing::info!("stopping");
            drop(stop);
            tokio::time::sleep(PATIENCE).await;
        };
        tokio::select! {
            () = signal => {}
            _ = async { tokio::join!(netconf.run(stopped()), restconf.run(stopped())) } => {}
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
