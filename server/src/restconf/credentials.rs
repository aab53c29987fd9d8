//! An authenticator for a fixed set of users.

use std::collections::HashMap;
use std::fmt;
use std::future::ready;
use std::sync::Arc;

use tokio::sync::Mutex;

use super::PasswordHash;
use crate::{Authenticator, User, Verdict};

/// Users with their client certificates and hashed passwords. It starts with none.
#[derive(Clone, Default)]
#[must_use]
pub struct Credentials {
    certificates: HashMap<Vec<u8>, User>,
    passwords: HashMap<String, (User, PasswordHash)>,
    /// Passwords are checked in turn, so that guessing cannot take all cores.
    turn: Arc<Mutex<()>>,
}

impl Credentials {
    /// Refuses everyone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Admits whoever has the key of exactly this certificate, which is in DER.
    pub fn with_certificate(mut self, user: User, der: &[u8]) -> Self {
        self.certificates.insert(der.into(), user);
        self
    }

    /// Admits whoever sends the user's name and the password of this hash.
    pub fn with_password(mut self, user: User, hash: PasswordHash) -> Self {
        self.passwords.insert(user.name().into(), (user, hash));
        self
    }
}

impl Authenticator for Credentials {
    fn certificate<'a>(&'a self, der: &'a [u8]) -> Verdict<'a> {
        Box::pin(ready(self.certificates.get(der).cloned()))
    }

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
