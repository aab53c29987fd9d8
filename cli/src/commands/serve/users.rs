//! Who may log in.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use yang_server::netconf::{HostKey, authorized_keys};
use yang_server::{Authenticator, User, Verdict};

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
    /// Each name with its public keys, in the order of the command line.
    keys: Vec<(String, Vec<String>)>,
    /// The private key of the default user, if that is the one.
    client_key: Option<PathBuf>,
}

impl Users {
    pub(super) fn load(accounts: &[Account], state: &State) -> Result<Self, Failure> {
        if accounts.is_empty() {
            let path = state.path("client_key");
            let key = HostKey::load_or_create(&path).map_err(Failure::could_not_run)?.public_key();
            return Ok(Self {
                keys: vec![(DEFAULT_USER.into(), vec![key])],
                client_key: Some(path),
            });
        }
        let read = |Account { name, keys: path }: &Account| {
            let refuse = |reason: &dyn std::fmt::Display| {
                Failure::could_not_run(format_args!("`{}`: {reason}", path.display()))
            };
            match authorized_keys(&String::from_utf8_lossy(&modules::read(path)?)) {
                Ok(keys) if keys.is_empty() => Err(refuse(&"it holds no key")),
                Ok(keys) => Ok((name.clone(), keys)),
                Err(error) => Err(refuse(&error)),
            }
        };
        Ok(Self { keys: accounts.iter().map(read).collect::<Result<_, _>>()?, client_key: None })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.keys.iter().map(|(name, _)| name.as_str())
    }

    /// The recovery user.
    pub(super) fn first(&self) -> &str {
        self.names().next().unwrap_or(DEFAULT_USER)
    }

    pub(super) fn client_key(&self) -> Option<&Path> {
        self.client_key.as_deref()
    }
}

impl Authenticator for Users {
    fn public_key<'a>(&'a self, user: &'a str, key: &'a str) -> Verdict<'a> {
        let is_known = |(name, keys): &(String, Vec<String>)| {
            name == user && keys.iter().any(|known| known == key)
        };
        Box::pin(std::future::ready(self.keys.iter().any(is_known).then(|| User::new(user))))
    }
}
