//! An authenticator for a fixed set of users.

use std::collections::HashMap;
use std::fmt;
use std::future::ready;

#[cfg(feature = "restconf")]
use crate::restconf::PasswordHash;
use crate::{Authenticator, User, Verdict};

/// Users with their SSH keys, client certificates and hashed passwords. It starts with none.
#[derive(Clone, Default)]
#[must_use]
pub struct Credentials {
    /// By the name and the key.
    #[cfg(feature = "netconf")]
    keys: HashMap<(String, String), User>,
    #[cfg(feature = "restconf")]
    certificates: HashMap<Vec<u8>, User>,
    #[cfg(feature = "restconf")]
    passwords: HashMap<String, (User, PasswordHash)>,
    /// Passwords are checked in turn, so that guessing cannot take all cores.
    #[cfg(feature = "restconf")]
    turn: std::sync::Arc<tokio::sync::Mutex<()>>,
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

    /// Admits whoever sends the user's name and the password of this hash.
    #[cfg(feature = "restconf")]
    pub fn with_password(mut self, user: User, hash: PasswordHash) -> Self {
        self.passwords.insert(user.name().into(), (user, hash));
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

    #[cfg(feature = "restconf")]
    fn password<'a>(&'a self, name: &'a str, password: &'a str) -> Verdict<'a> {
        Box::pin(async move {
            let known = self.passwords.get(name);
            // An unknown name takes as long as a known one.
            let hash = known.or_else(|| self.passwords.values().next())?.1.clone();
            let (turn, password) = (self.turn.clone().lock_owned().await, password.to_owned());
            let check = tokio::task::spawn_blocking(move || {
                let _turn = turn;
                hash.verify(&password)
            });
            let is_right = check.await.ok()?;
            known.filter(|_| is_right).map(|(user, _)| user.clone())
        })
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credentials").finish_non_exhaustive()
    }
}
