//! Who may log in.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use yang_server::__private::is_read_only;
use yang_server::netconf::HostKey;
use yang_server::restconf::Identity;
use yang_server::{Credentials, Server, User};

use super::passwords;
use super::state::State;
use crate::modules;
use crate::outcome::Failure;

/// The user of a server that was given none.
const DEFAULT_USER: &str = "admin";

/// The value of `--user` or `--password`.
#[derive(Clone)]
pub(super) struct Account {
    name: String,
    file: PathBuf,
}

impl FromStr for Account {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts =
            text.split_once('=').filter(|(name, file)| !name.is_empty() && !file.is_empty());
        let (name, file) = parts.ok_or("expected NAME=FILE")?;
        Ok(Self { name: name.into(), file: file.into() })
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Logins")]
pub(super) struct LoginOptions {
    /// A user and its SSH public keys; access control does not bind the first
    #[arg(long = "user", value_name = "NAME=AUTHORIZED_KEYS_FILE")]
    users: Vec<Account>,
    /// A user and a file with its password, for SSH and RESTCONF; without --user, access control
    /// does not bind the first
    #[arg(long = "password", value_name = "NAME=FILE")]
    passwords: Vec<Account>,
    /// Let every user write, unless access rules say otherwise
    #[arg(long)]
    pub(super) all_may_write: bool,
    /// Let in SSH signatures with SHA-1, and RSA keys of fewer than 2,048 bits
    #[arg(long)]
    pub(super) allow_weak_keys: bool,
}

impl LoginOptions {
    /// What the files of the options hold.
    pub(super) fn credentials(&self) -> Result<Credentials, Failure> {
        let mut credentials = Credentials::new();
        for Account { name, file } in &self.users {
            let with_keys =
                credentials.with_authorized_keys(User::new(name), modules::read_document(file)?);
            credentials = with_keys.map_err(|error| {
                Failure::could_not_run(format_args!("`{}`: {error}", file.display()))
            })?;
        }
        for (at, Account { name, file }) in self.passwords.iter().enumerate() {
            if self.passwords[..at].iter().any(|earlier| earlier.name == *name) {
                return Err(Failure::could_not_run(format_args!("`{name}` has two passwords")));
            }
            credentials = credentials.with_password(User::new(name), passwords::read(file)?);
        }
        Ok(credentials)
    }
}

pub(super) struct Users {
    /// Those of `--user` or else the default one, and then those of `--password`.
    pub(super) names: Vec<String>,
    /// Those whom access control does not bind.
    pub(super) recovery: Vec<String>,
    /// The private key of the default user, if there is that user and the key is here.
    pub(super) client_key: Option<PathBuf>,
    pub(super) credentials: Arc<Credentials>,
}

impl Users {
    /// Adds the default user if none has a key, and a certificate for each user.
    pub(super) fn load(
        options: &LoginOptions,
        mut credentials: Credentials,
        state: &State,
    ) -> Result<Self, Failure> {
        let (mut names, accounts) = (Vec::new(), options.users.iter().chain(&options.passwords));
        let client_key = options.users.is_empty().then(|| state.path("client_key"));
        if let Some(path) = &client_key {
            let key = default_key(path, state)?;
            let with_key = credentials.with_authorized_keys(User::new(DEFAULT_USER), key);
            credentials = with_key.map_err(Failure::could_not_run)?;
            names.push(DEFAULT_USER.to_owned());
        }
        let mut recovery = names.clone();
        recovery.extend(accounts.clone().next().map(|first| first.name.clone()));
        for Account { name, .. } in accounts {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        for name in &names {
            let client =
                Identity::load_or_create_certificate(certificate_folder(name, state), name);
            let client = client.map_err(Failure::could_not_run)?;
            credentials = credentials.with_certificate(User::new(name), &client);
        }
        let client_key = client_key.filter(|path| path.exists());
        Ok(Self { names, recovery, client_key, credentials: Arc::new(credentials) })
    }

    /// The recovery user who has a key.
    pub(super) fn first(&self) -> &str {
        self.names.first().map_or(DEFAULT_USER, String::as_str)
    }

    /// A line for each user who can write nothing.
    pub(super) fn notes(&self, server: &Server) -> String {
        let names = self.names.iter().filter(|name| is_read_only(server, &User::new(*name)));
        let advice = "no access rule lets it write. Add rules to /nacm, or use --all-may-write";
        names.map(|name| format!("The user {name} is read-only: {advice}.\n")).collect()
    }
}

/// The public key of the default user. The private one may have been moved to the client.
fn default_key(private: &Path, state: &State) -> Result<Vec<u8>, Failure> {
    const PUBLIC: &str = "client_key.pub";
    if private.exists() || !state.path(PUBLIC).exists() {
        let key = HostKey::load_or_create(private).map_err(Failure::could_not_run)?;
        state.write(PUBLIC, &format!("{}\n", key.public_key()))?;
    }
    modules::read_document(&state.path(PUBLIC))
}

/// Where a user's certificate is. No name leads out of the state folder.
pub(super) fn certificate_folder(user: &str, state: &State) -> PathBuf {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');
    state.path("restconf").join("users").join(utf8_percent_encode(user, ESCAPED).to_string())
}
