//! What a piece of work gave, in a form that does not depend on who did it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Answer {
    Document { digest: u64 },
    Count(usize),
    Nodes { count: usize, digest: u64 },
    Verdicts { accepts_valid: bool, refuses_dangling: bool },
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Order does not count, as libyang sorts the lists that the system orders. Nor does it whether an
/// identity names the `module` that its leaf is in, which RFC 7951 section 6.8 leaves open.
fn digest(value: &Value, module: &str) -> u64 {
    let member = |(name, value): (&String, &Value)| {
        hash((name, digest(value, name.split_once(':').map_or(module, |(own, _)| own))))
    };
    match value {
        Value::Array(all) => hash(all.iter().map(|v| digest(v, module)).fold(0, u64::wrapping_add)),
        Value::Object(all) => all.iter().map(member).fold(0, u64::wrapping_add),
        Value::String(text) => {
            hash(text.strip_prefix(module).and_then(|rest| rest.strip_prefix(':')).unwrap_or(text))
        }
        scalar => hash(scalar),
    }
}

impl Answer {
    pub fn of_json(text: &str) -> Result<Self> {
        Ok(Self::Document { digest: digest(&serde_json::from_str(text)?, "") })
    }

    /// Leaves the paths in `listing`, to look into if two answers differ.
    pub fn of_paths(mut paths: Vec<String>, listing: &Path) -> Result<Self> {
        paths.sort();
        std::fs::write(listing, paths.join("\n"))?;
        Ok(Self::Nodes { count: paths.len(), digest: hash(paths) })
    }
}
