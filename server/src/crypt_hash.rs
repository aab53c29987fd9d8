//! Passwords in configuration, which are never stored as clear text (RFC 7317 section 5).

use sha_crypt::{PasswordHasher, ShaCrypt};
use yang_runtime::schema::Type;
use yang_runtime::{ChangeKind, Error, ErrorTag, Result, Tree, Value};

const MODULE: &str = "iana-crypt-hash";
/// The work of a hash grows with the square of this.
const MAX_LENGTH: usize = 1024;
/// They make the 16 characters that a salt may have.
const SALT_BYTES: usize = 12;

fn is_crypt_hash(ty: Type<'_>, value: &Value) -> bool {
    ty.typedefs().any(|typedef| typedef.name() == "crypt-hash" && typedef.module().name() == MODULE)
        || (ty.member_of(value).and_then(|at| ty.members().nth(at)))
            .is_some_and(|member| is_crypt_hash(member, value))
}

/// Replaces each `$0$` value of the type `crypt-hash` of `iana-crypt-hash` with its hash, as a
/// server does with all that clients write. It is for configuration that comes another way.
///
/// # Errors
///
/// If such a value is a key, or has more than 1,024 bytes.
pub fn hash_passwords(configuration: &mut Tree) -> Result<()> {
    hash_new_passwords(&Tree::new(configuration.schema()), configuration)
}

/// The same for what `old` does not have.
pub(crate) fn hash_new_passwords(old: &Tree, tree: &mut Tree) -> Result<()> {
    let Some(module) = old.schema().module(MODULE) else { return Ok(()) };
    let has = |feature| module.features().any(|found| found == (feature, true));
    let prefers_256 = has("crypt-hash-sha-256") && !has("crypt-hash-sha-512");
    let hasher = if prefers_256 { ShaCrypt::SHA256 } else { ShaCrypt::SHA512 };
    let (diff, mut found) = (old.diff(tree)?, Vec::new());
    for change in diff.changes().iter().filter(|change| change.kind() != ChangeKind::Delete) {
        diff.after().walk(change.path(), |trail| {
            let Some((node, ty)) = trail.node().and_then(|node| Some((node, node.ty()?))) else {
                return;
            };
            if let Ok(Some(value @ Value::String(_))) = diff.after().value(trail.path())
                && let Some(password) = value.to_string().strip_prefix("$0$")
                && is_crypt_hash(ty, &value)
            {
                found.push((node, trail.path(), password.to_owned()));
            }
        })?;
    }
    for (node, path, password) in found {
        if node.is_key() || password.len() > MAX_LENGTH {
            // The path would quote a key, or an entry of a leaf-list.
            let message =
                format!("{node}: a password can be no key, and has at most {MAX_LENGTH} bytes");
            return Err(Error::new(ErrorTag::InvalidValue, message));
        }
        let failed = || Error::new(ErrorTag::OperationFailed, "a password cannot be hashed");
        let mut salt = [0; SALT_BYTES];
        getrandom::fill(&mut salt).map_err(|_| failed())?;
        let hash =
            hasher.hash_password_with_salt(password.as_bytes(), &salt).map_err(|_| failed())?;
        // An entry of a leaf-list keeps its place.
        tree.set_value(&path, Value::String(hash.as_str().into()))?;
    }
    Ok(())
}
