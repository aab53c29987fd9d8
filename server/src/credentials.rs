//! An authenticator for a fixed set of users.

use std::collections::HashMap;
use std::fmt;
use std::future::ready;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::password::{self, PasswordHash, Proven};
use crate::{Authenticator, User, Verdict};

/// How long a client waits to hear that its password is wrong.
const PENALTY: Duration = Duration::from_millis(500);

struct Account {
    user: User,
    hash: PasswordHash,
    proven: OnceLock<Option<Proven>>,
}

impl Account {
    fn admits(&self, password: &str) -> bool {
        let is_proven = self.proven.get().into_iter().flatten().any(|known| known.is(password));
        let is_right = is_proven || self.hash.verify(password);
        if is_right {
            self.proven.get_or_init(|| Proven::new(password));
        }
        is_right
    }
}

/// Users with their SSH keys, client certificates and hashed passwords. It starts with none.
#[derive(Clone, Default)]
#[must_use]
pub struct Credentials {
    /// By the name and the key.
    #[cfg(feature = "netconf")]
    keys: HashMap<(String, String), User>,
    #[cfg(feature = "restconf")]
    certificates: HashMap<Vec<u8>, User>,
    passwords: HashMap<String, Arc<Account>>,
    /// Passwords are checked in turn, so that guessing cannot take all cores.
    turn: Arc<tokio::sync::Mutex<()>>,
}

impl Credentials {
    /// Refuses everyone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Admits over SSH whoever gives the user's name and has a key that an `authorized_keys` file
    /// with this content lists.
    ///
    /// # Errors
    ///
    /// If there is no key, or a line is not one. Options such as `from=` are refused too, since
    /// nothing would enforce them.
    #[cfg(feature = "netconf")]
    pub fn with_authorized_keys(
        mut self,
        user: User,
        content: impl AsRef<[u8]>,
    ) -> std::io::Result<Self> {
        let keys = crate::netconf::authorized_keys(content.as_ref())?;
        self.keys.extend(keys.into_iter().map(|key| ((user.name().into(), key), user.clone())));
        Ok(self)
    }

    /// Admits whoever has the key of exactly this certificate, which is in DER.
    #[cfg(feature = "restconf")]
    pub fn with_certificate(mut self, user: User, der: &[u8]) -> Self {
        self.certificates.insert(der.into(), user);
        self
    }

    /// Admits whoever sends the user's name and the password of this hash, over SSH or RESTCONF.
    pub fn with_password(mut self, user: User, hash: PasswordHash) -> Self {
        let name = user.name().into();
        self.passwords.insert(name, Arc::new(Account { user, hash, proven: OnceLock::new() }));
        self
    }
}

impl Authenticator for Credentials {
    #[cfg(feature = "netconf")]
    fn public_key<'a>(&'a self, name: &'a str, key: &'a str) -> Verdict<'a> {
        Box::pin(ready(self.keys.get(&(name.into(), key.into())).cloned()))
    }

    #[cfg(feature = "restconf")]
    fn certificate<'a>(&'a self, der: &'a [u8]) -> Verdict<'a> {
        Box::pin(ready(self.certificates.get(der).cloned()))
    }

    fn offers_ssh_passwords(&self) -> bool {
        !self.passwords.is_empty()
    }

    fn password<'a>(&'a self, name: &'a str, password: &'a str) -> Verdict<'a> {
        Box::pin(async move {
            let most = self.passwords.values().map(|account| account.hash.rounds()).max()?;
            let (account, password) = (self.passwords.get(name).cloned(), password.to_owned());
            let turn = self.turn.clone().lock_owned().await;
            let check = tokio::task::spawn_blocking(move || {
                let _turn = turn;
                let spent = account.as_ref().map_or(0, |account| account.hash.rounds());
                let admitted = account.filter(|account| account.admits(&password));
                if admitted.is_none() {
                    // Every refusal takes as long, whether or not there is such a user.
                    password::spend(most - spent, &password);
                }
                admitted.map(|account| account.user.clone())
            });
            let user = check.await.ok()?;
            if user.is_none() {
                tokio::time::sleep(PENALTY).await;
            }
            user
        })
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credentials").finish_non_exhaustive()
    }
}
