//! Logging in to a device, and waiting for it.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use tokio::runtime::{Builder, Runtime};
use yang_client::{Client, ClientBuilder, ErrorKind};

use crate::outcome::{self, Failure};
use crate::{modules, progress};

/// The work is done by then, so a device that does not answer is left.
const FAREWELL: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub(super) struct Login {
    /// netconf://USER@HOST[:PORT], netconf+tls://HOST[:PORT] or https://[USER@]HOST[:PORT][/ROOT]
    #[arg(verbatim_doc_comment)]
    #[allow(
        rustdoc::bare_urls,
        rustdoc::broken_intra_doc_links,
        reason = "it is text for a terminal"
    )]
    url: String,
    /// A private key for SSH; without a key or a password, the agent and ~/.ssh are tried
    #[arg(short = 'i', long = "identity", value_name = "KEY", help_heading = "Login")]
    keys: Vec<PathBuf>,
    /// A file whose first line is the password; `-` is standard input
    #[arg(long, value_name = "FILE", help_heading = "Login")]
    pub(super) password_file: Option<PathBuf>,
    /// The trusted host keys, in place of ~/.ssh/known_hosts
    #[arg(long, value_name = "FILE", help_heading = "Login")]
    known_hosts: Option<PathBuf>,
    /// The authorities to trust for TLS, or the device's own certificate, in place of the system's
    #[arg(long, value_name = "FILE", help_heading = "Login")]
    cacert: Option<PathBuf>,
    /// A client certificate for TLS
    #[arg(long, value_name = "FILE", help_heading = "Login")]
    cert: Option<PathBuf>,
    /// Its private key, if that is not in the same file
    #[arg(long, value_name = "FILE", requires = "cert", help_heading = "Login")]
    key: Option<PathBuf>,
    /// Trust only the host key or certificate with this fingerprint
    #[arg(long = "fingerprint", value_name = "SHA256:HASH", help_heading = "Login")]
    fingerprints: Vec<String>,
    /// Do not dial: wait here until the device of the URL calls home
    #[arg(long, value_name = "ADDR:PORT", help_heading = "Login")]
    call_home: Option<SocketAddr>,
    /// How long connecting and each request may take
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, help_heading = "Login")]
    timeout: Duration,
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|number| (0.01..=1e7).contains(number));
    number.map(Duration::from_secs_f64).ok_or("expected seconds, from 0.01 to 10000000")
}

/// A session, which is closed when it is dropped.
pub(super) struct Device {
    pub(super) client: Client,
    builder: ClientBuilder,
    url: String,
    call_home: Option<SocketAddr>,
    pub(super) runtime: Runtime,
}

impl Login {
    /// Also tells whether the password has white space at an end, which an editor may have left.
    fn builder(&self) -> Result<(ClientBuilder, bool), Failure> {
        let mut builder = Client::builder().timeout(self.timeout);
        builder = self.keys.iter().fold(builder, ClientBuilder::key_file);
        builder = self.known_hosts.iter().fold(builder, ClientBuilder::known_hosts);
        builder = self.cacert.iter().fold(builder, ClientBuilder::ca_file);
        builder = self.fingerprints.iter().fold(builder, ClientBuilder::fingerprint);
        if let Some(chain) = &self.cert {
            builder = builder.certificate(chain, self.key.as_ref().unwrap_or(chain));
        }
        let Some(file) = &self.password_file else { return Ok((builder, false)) };
        let bytes = modules::read(file, 1 << 20)?;
        let text = yang_runtime::__private::decode(&bytes).ok();
        let mut lines = text.as_deref().unwrap_or_default().split(['\r', '\n']);
        match lines.find(|line| !line.trim().is_empty()) {
            None => Err(Failure::could_not_run(format_args!(
                "`{}` holds no password in UTF-8 or UTF-16",
                file.display()
            ))),
            Some(password) => Ok((builder.password(password), password != password.trim())),
        }
    }

    pub(super) fn connect(&self) -> Result<Device, Failure> {
        let ((builder, is_padded), url) = (self.builder()?, self.url.clone());
        // A thread of its own keeps the session alive while modules compile.
        let runtime = Builder::new_multi_thread().worker_threads(1).enable_all().build();
        let runtime = runtime.map_err(Failure::could_not_run)?;
        let call_home = self.call_home;
        let doing = if call_home.is_some() { "Waiting for a call" } else { "Connecting" };
        let client = progress::during(doing, || runtime.block_on(open(&builder, &url, call_home)));
        let client = client.map_err(|error| {
            let (kind, failure) = (error.kind(), could_not_run(error));
            let has_none = self.password_file.is_none() && self.keys.is_empty() && self.cert.is_none();
            match kind {
                ErrorKind::Login if is_padded => outcome::note(
                    "help: the white space at an end of the password's line is a part of the password",
                ),
                ErrorKind::Login if has_none => {
                    outcome::note("help: log in with `--password-file`, `-i` for SSH or `--cert` for TLS");
                }
                _ => {}
            }
            failure
        });
        Ok(Device { client: client?, builder, url, call_home, runtime })
    }
}

async fn open(
    builder: &ClientBuilder,
    url: &str,
    call_home: Option<SocketAddr>,
) -> yang_client::Result<Client> {
    let Some(address) = call_home else { return builder.connect(url).await };
    let url = url.to_owned();
    let mut calls = builder.listen(address, move |_| Some(url.clone())).await?;
    crate::outcome::note(format_args!("Listening on {}.", calls.local_addr()));
    loop {
        match calls.next().await {
            // Whoever that was, it has not got as far as saying so.
            (peer, Err(error))
                if matches!(error.kind(), ErrorKind::Connection | ErrorKind::Timeout) =>
            {
                super::warn(format_args!("a call from {peer} has failed: {error}"));
            }
            (_, outcome) => return outcome,
        }
    }
}

/// For a step whose refusal says nothing about the user's data.
pub(super) fn could_not_run(error: yang_client::Error) -> Failure {
    let _shown = Failure::from(error);
    Failure::CouldNotRun
}

impl Device {
    pub(super) fn wait<T>(&self, doing: &str, work: impl Future<Output = T>) -> T {
        progress::during(doing, || self.runtime.block_on(work))
    }

    /// Checks that a new session can still be had.
    pub(super) fn reconnect(&self) -> yang_client::Result<()> {
        // A device that calls home keeps one connection. The confirmation shows that this lives.
        if self.call_home.is_some() {
            return Ok(());
        }
        self.wait("Connecting again", async {
            self.builder.connect(&self.url).await?.close().await
        })
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        _ = self.runtime.block_on(self.client.with_timeout(FAREWELL).close());
    }
}
