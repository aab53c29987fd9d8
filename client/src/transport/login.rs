//! SSH's ways to log in (RFC 4252, RFC 4256), in the order of OpenSSH.

use std::path::Path;
use std::sync::Arc;

use russh::MethodKind;
use russh::client::{AuthResult, Handle, KeyboardInteractiveAuthResponse as Step};
use russh::keys::{HashAlg, PrivateKey, PrivateKeyWithHashAlg, PublicKey, decode_secret_key};

use super::address::Address;
use super::ssh::{Fault, Handler};
use crate::builder::ClientBuilder;
use crate::error::{Error, ErrorKind, Result};

const USUAL_KEYS: [&str; 3] = [".ssh/id_ed25519", ".ssh/id_ecdsa", ".ssh/id_rsa"];
/// How many times a device may come back with prompts.
const MAX_ROUNDS: usize = 16;

fn has_no_credentials(settings: &ClientBuilder) -> bool {
    settings.key_files.is_empty()
        && settings.agent.is_none()
        && settings.password.is_none()
        && settings.answers.is_none()
}

fn read_key(path: &Path) -> Result<PrivateKey> {
    let text = super::read_pem(path)?;
    let is_encrypted = text.contains("ENCRYPTED")
        || PrivateKey::from_openssh(&text).is_ok_and(|key| key.is_encrypted());
    match decode_secret_key(&text, None) {
        _ if is_encrypted => Err(Error::file(path, "the key has a passphrase: use an SSH agent")),
        Ok(key) => Ok(key),
        Err(_) if PublicKey::from_openssh(text.trim()).is_ok() => {
            Err(Error::file(path, "this is a public key: give its private half"))
        }
        Err(error) => Err(Error::file(path, format_args!("not an SSH private key: {error}"))),
    }
}

/// The keys that were given, or else those of the usual ones that can be read.
pub(super) fn keys(settings: &ClientBuilder) -> Result<Vec<PrivateKey>> {
    match std::env::home_dir().filter(|_| has_no_credentials(settings)) {
        Some(home) => Ok(USUAL_KEYS.iter().flat_map(|name| read_key(&home.join(name))).collect()),
        None => settings.key_files.iter().map(|path| read_key(path)).collect(),
    }
}

struct Login<'a> {
    ssh: &'a mut Handle<Handler>,
    user: &'a str,
    /// The methods that can go on; `None` once the user is in.
    offered: Option<Vec<MethodKind>>,
    tried: Vec<&'static str>,
}

pub(super) async fn log_in(
    ssh: &mut Handle<Handler>,
    settings: &ClientBuilder,
    address: &Address,
    keys: Vec<PrivateKey>,
) -> Result<(), Fault> {
    let user = address.user.as_deref().unwrap_or_default();
    let first = ssh.authenticate_none(user).await?;
    let mut login = Login { ssh, user, offered: None, tried: Vec::new() };
    login.note(first);
    for key in keys {
        if login.tries(MethodKind::PublicKey, "a key") {
            let hash = login.hash(key.public_key()).await?;
            let key = PrivateKeyWithHashAlg::new(Arc::new(key), hash);
            let result = login.ssh.authenticate_publickey(user, key).await?;
            login.note(result);
        }
    }
    let usual = std::env::var_os("SSH_AUTH_SOCK").filter(|_| has_no_credentials(settings));
    match (&settings.agent, usual) {
        (Some(socket), _) => login.with_agent(socket).await?,
        // The variable often outlives its agent.
        (None, Some(socket)) => _ = login.with_agent(socket.as_ref()).await,
        (None, None) => {}
    }
    let mut password = settings.password.as_deref();
    // A password is sent once, as a wrong one counts towards locking the account.
    if let Some(password) = password.take_if(|_| login.tries(MethodKind::Password, "the password"))
    {
        let result = login.ssh.authenticate_password(user, password).await?;
        login.note(result);
    }
    if (password.is_some() || settings.answers.is_some())
        && login.tries(MethodKind::KeyboardInteractive, "answers to its prompts")
    {
        login.with_prompts(settings, password).await?;
    }
    let Some(offered) = &login.offered else { return Ok(()) };
    let offered: Vec<&str> = offered.iter().map(Into::into).collect();
    let tried = match login.tried.is_empty() {
        true => "no credentials that it takes were given".into(),
        false => format!("it has refused {}", login.tried.join(", ")),
    };
    // The SSH library reports the end of the connection as a refusal that offers nothing.
    let rest = match (offered.is_empty(), login.tried.is_empty()) {
        (true, true) => return Err(russh::Error::Disconnect.into()),
        (true, false) => ", and takes no more tries".into(),
        (false, _) => format!(" (it offers: {})", offered.join(", ")),
    };
    let message = format!("{address} does not let `{user}` in: {tried}{rest}");
    Err(Error::new(ErrorKind::Login, message).into())
}

impl Login<'_> {
    fn note(&mut self, result: AuthResult) {
        self.offered = match result {
            AuthResult::Success => None,
            AuthResult::Failure { remaining_methods, .. } => Some(remaining_methods.to_vec()),
        };
    }

    fn tries(&mut self, method: MethodKind, name: &'static str) -> bool {
        let is_offered = self.offered.as_ref().is_some_and(|all| all.contains(&method));
        self.tried.extend((is_offered && !self.tried.contains(&name)).then_some(name));
        is_offered
    }

    async fn hash(&mut self, key: &PublicKey) -> Result<Option<HashAlg>, Fault> {
        if !key.algorithm().is_rsa() {
            return Ok(None);
        }
        Ok(self.ssh.best_supported_rsa_hash().await?.flatten().or(Some(HashAlg::Sha256)))
    }

    #[cfg(unix)]
    async fn with_agent(&mut self, socket: &Path) -> Result<(), Fault> {
        use russh::keys::agent::client::AgentClient;
        if self.offered.is_none() {
            return Ok(());
        }
        let failed =
            |error: &dyn std::fmt::Display| Error::file(socket, format!("SSH agent: {error}"));
        let mut agent = AgentClient::connect_uds(socket).await.map_err(|error| failed(&error))?;
        for identity in agent.request_identities().await.map_err(|error| failed(&error))? {
            if self.tries(MethodKind::PublicKey, "the agent's keys") {
                let key = identity.public_key().into_owned();
                let hash = self.hash(&key).await?;
                let result = self.ssh.authenticate_publickey_with(self.user, key, hash, &mut agent);
                let result = result.await.map_err(|error| failed(&error))?;
                self.note(result);
            }
        }
        Ok(())
    }

    #[cfg(not(unix))]
    async fn with_agent(&mut self, _: &Path) -> Result<(), Fault> {
        Err(Error::unsupported("an SSH agent needs a Unix socket").into())
    }

    async fn with_prompts(
        &mut self,
        settings: &ClientBuilder,
        mut password: Option<&str>,
    ) -> Result<(), Fault> {
        let mut step = self.ssh.authenticate_keyboard_interactive_start(self.user, None).await?;
        for _ in 0..MAX_ROUNDS {
            let Step::InfoRequest { prompts, .. } = step else { break };
            let mut answers = Vec::new();
            for prompt in prompts {
                let answer = match (password.take_if(|_| !prompt.echo), settings.answers.clone()) {
                    (Some(password), _) => Some(password.to_owned()),
                    (None, Some(answer)) => {
                        let text = prompt.prompt.replace(char::is_control, " ");
                        tokio::task::spawn_blocking(move || answer(&text)).await.ok().flatten()
                    }
                    (None, None) => None,
                };
                let Some(answer) = answer else { return Ok(()) };
                answers.push(answer);
            }
            step = self.ssh.authenticate_keyboard_interactive_respond(answers).await?;
        }
        if matches!(step, Step::Success) {
            self.offered = None;
        }
        Ok(())
    }
}
