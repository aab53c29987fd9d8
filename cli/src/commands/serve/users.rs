//! Who may log in.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use yang_server::netconf::HostKey;
use yang_server::restconf::Identity;
use yang_server::{Credentials, User};

use super::state::State;
use crate::modules;
use crate::outcome::Failure;

/// The user of a server that was given none.
const DEFAULT_USER: &str = "admin";

/// The value of `--user`.
#[derive(Clone)]
pub(super) struct Account {
    name: String,
    keys: PathBuf,
}

impl FromStr for Account {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts =
            text.split_once('=').filter(|(name, keys)| !name.is_empty() && !keys.is_empty());
        let (name, keys) = parts.ok_or("expected NAME=AUTHORIZED_KEYS_FILE")?;
        Ok(Self { name: name.into(), keys: keys.into() })
    }
}

pub(super) struct Users {
    /// In the order of the command line.
    names: Vec<String>,
    /// The private key of the default user, if that is the one and the key is here.
    pub(super) client_key: Option<PathBuf>,
    pub(super) credentials: Arc<Credentials>,
}

impl Users {
    /// Reads the users' SSH keys, and makes a certificate for each that has none.
    pub(super) fn load(accounts: &[Account], state: &State) -> Result<Self, Failure> {
        let (mut names, mut credentials) = (Vec::new(), Credentials::new());
        let client_key = accounts.is_empty().then(|| state.path("client_key"));
        if let Some(path) = &client_key {
            let key = default_key(path, state)?;
            let with_key = credentials.with_authorized_keys(User::new(DEFAULT_USER), key);
            credentials = with_key.map_err(Failure::could_not_run)?;
            names.push(DEFAULT_USER.into());
        }
        for Account { name, keys } in accounts {
            let with_keys =
                credentials.with_authorized_keys(User::new(name), modules::read_document(keys)?);
            credentials = with_keys.map_err(|error| {
                Failure::could_not_run(format_args!("`{}`: {error}", keys.display()))
            })?;
            names.push(name.clone());
        }
        for name in &names {
            let client =
                Identity::load_or_create_certificate(certificate_folder(name, state), name);
            let client = client.map_err(Failure::could_not_run)?;
            credentials = credentials.with_certificate(User::new(name), &client);
        }
        let client_key = client_key.filter(|path| path.exists());
        Ok(Self { names, client_key, credentials: Arc::new(credentials) })
    }

    /// The recovery user.
    pub(super) fn first(&self) -> &str {
        self.names.first().map_or(DEFAULT_USER, String::as_str)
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
