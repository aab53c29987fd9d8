//! Who a client is.

use std::future::ready;
use std::pin::Pin;

/// A client that has proved who it is. Handlers find it with `call.get::<User>()`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct User {
    name: String,
    groups: Vec<String>,
}

impl User {
    /// The user of this name.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), groups: Vec::new() }
    }

    /// Adds groups that it is in beside those of `/nacm/groups` (RFC 8341 section 3.3.4.5).
    #[must_use]
    pub fn with_groups<S: Into<String>>(mut self, groups: impl IntoIterator<Item = S>) -> Self {
        self.groups.extend(groups.into_iter().map(Into::into));
        self
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The groups that its authenticator has put it in.
    pub fn groups(&self) -> &[String] {
        &self.groups
    }
}

/// Whose credentials they are; `None` refuses them. `Box::pin(async move { .. })` makes one.
pub type Verdict<'a> = Pin<Box<dyn Future<Output = Option<User>> + Send + 'a>>;

/// Decides who gets in. A method that is not implemented refuses everyone.
#[allow(unused_variables)]
pub trait Authenticator: Send + Sync + 'static {
    /// A client of SSH has the private half of `key`, which is in OpenSSH's one-line form
    /// without a comment: `ssh-ed25519 AAAA...`.
    fn public_key<'a>(&'a self, user: &'a str, key: &'a str) -> Verdict<'a> {
        Box::pin(ready(None))
    }

    /// A client has sent a password.
    fn password<'a>(&'a self, user: &'a str, password: &'a str) -> Verdict<'a> {
        Box::pin(ready(None))
    }

    /// Whether SSH offers the methods `password` and `keyboard-interactive`, which both end in
    /// [`password`](Self::password). By default it does not.
    fn offers_ssh_passwords(&self) -> bool {
        false
    }

    /// A client of TLS has the private key of this certificate, which is in DER.
    fn certificate<'a>(&'a self, der: &'a [u8]) -> Verdict<'a> {
        Box::pin(ready(None))
    }
}
