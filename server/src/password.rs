//! Hashed passwords.

use std::num::NonZeroU32;
use std::str::FromStr;
use std::{fmt, io};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD as BASE64;
use ring::hmac;
use ring::pbkdf2::{self, PBKDF2_HMAC_SHA256};
use ring::rand::{self, SystemRandom};

const ROUNDS: NonZeroU32 = NonZeroU32::MIN.saturating_add(600_000 - 1);

/// A salted hash of a password: PBKDF2 with SHA-256 (RFC 8018).
///
/// It is stored as it prints: `$pbkdf2-sha256$i=ROUNDS$SALT$HASH`, in unpadded base64.
#[derive(Clone)]
pub struct PasswordHash {
    rounds: NonZeroU32,
    salt: Vec<u8>,
    hash: [u8; 32],
}

impl PasswordHash {
    /// Hashes a password, with a new salt and 600,000 rounds.
    ///
    /// # Errors
    ///
    /// If the system has no random numbers.
    pub fn new(password: &str) -> io::Result<Self> {
        let random = rand::generate(&SystemRandom::new());
        let salt: [u8; 16] = random.map_err(|_| io::Error::other("no random numbers"))?.expose();
        let mut hash = [0; 32];
        pbkdf2::derive(PBKDF2_HMAC_SHA256, ROUNDS, &salt, password.as_bytes(), &mut hash);
        Ok(Self { rounds: ROUNDS, salt: salt.into(), hash })
    }

    /// Whether it is the hash of this password. It is slow on purpose, and blocks.
    pub fn verify(&self, password: &str) -> bool {
        pbkdf2::verify(PBKDF2_HMAC_SHA256, self.rounds, &self.salt, password.as_bytes(), &self.hash)
            .is_ok()
    }

    pub(crate) fn rounds(&self) -> u32 {
        self.rounds.get()
    }
}

/// Takes as long as checking a password against a hash of so many rounds.
pub(crate) fn spend(rounds: u32, password: &str) {
    if let Some(rounds) = NonZeroU32::new(rounds) {
        let decoy = PasswordHash { rounds, salt: vec![0; 16], hash: [0; 32] };
        std::hint::black_box(decoy.verify(password));
    }
}

/// Knows a password that has been right before, at once. It lives only in memory.
pub(crate) struct Proven(hmac::Key, hmac::Tag);

impl Proven {
    pub(crate) fn new(password: &str) -> Option<Self> {
        let key = hmac::Key::generate(hmac::HMAC_SHA256, &SystemRandom::new()).ok()?;
        let tag = hmac::sign(&key, password.as_bytes());
        Some(Self(key, tag))
    }

    pub(crate) fn is(&self, password: &str) -> bool {
        hmac::verify(&self.0, password.as_bytes(), self.1.as_ref()).is_ok()
    }
}

impl FromStr for PasswordHash {
    type Err = io::Error;

    fn from_str(text: &str) -> io::Result<Self> {
        let parse = || {
            let (rounds, rest) = text.strip_prefix("$pbkdf2-sha256$i=")?.split_once('$')?;
            let (salt, hash) = rest.split_once('$')?;
            let (salt, hash) = (BASE64.decode(salt).ok()?, BASE64.decode(hash).ok()?);
            Some(Self { rounds: rounds.parse().ok()?, salt, hash: hash.try_into().ok()? })
        };
        let message = "a password hash has the form $pbkdf2-sha256$i=ROUNDS$SALT$HASH";
        parse().ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, message))
    }
}

impl fmt::Display for PasswordHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (salt, hash) = (BASE64.encode(&self.salt), BASE64.encode(self.hash));
        write!(f, "$pbkdf2-sha256$i={}${salt}${hash}", self.rounds)
    }
}

impl fmt::Debug for PasswordHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PasswordHash").finish_non_exhaustive()
    }
}
