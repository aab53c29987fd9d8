//! Prints the public API in a file of rustdoc's JSON, an item a line.

use std::collections::{BTreeSet, HashSet};
use std::error::Error;

use regex_lite::{Captures, Regex};

/// A trait that a type lacks, or a mark of the compiler's that nobody relies on.
const INCIDENTAL: &str =
    r" !\w+::|::(Freeze|\w*Unpin|\w*UnwindSafe|StructuralPartialEq|TrivialClone) for ";
/// A block of methods that has no bounds.
const PLAIN_IMPL: &str = r"^impl(<[^:]*>)? [\w:]+(<.*>)?$";

/// Stands for a trait or type that users cannot name.
const PRIVATE: &str = "{private}";

fn main() -> Result<(), Box<dyn Error>> {
    let json = std::env::args_os().nth(1).ok_or("usage: api-lister FILE.json")?;
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
    let (incidental, plain_impl) = (Regex::new(INCIDENTAL)?, Regex::new(PLAIN_IMPL)?);
    let layout = Regex::new(r"^#\[repr\(transparent\)\] |\(_(, _)*\)$")?;
    let paths = Paths::of(&api)?;
    let (mut impls, mut left_out, mut seen) = (HashSet::new(), HashSet::new(), BTreeSet::new());
    for item in api.items() {
        let full = item.to_string();
        let line = paths.shorten(&layout.replace_all(&full, ""));
        let is_in = |ids: &HashSet<_>| item.parent_id().is_some_and(|id| ids.contains(&id));
        let is_noise = match line.split_once(" for ").filter(|_| line.starts_with("impl")) {
            Some((implemented, _)) => {
                impls.insert(item.id());
                let is_noise = incidental.is_match(&full) || implemented.contains(PRIVATE);
                if is_noise {
                    left_out.insert(item.id());
                }
                is_noise
            }
            // A trait says which methods its implementations have.
            None if is_in(&impls) => is_in(&left_out) || !line.starts_with("pub type "),
            None => plain_impl.is_match(&line),
        };
        if !is_noise && seen.insert(line.clone()) {
            println!("{line}");
        }
    }
    Ok(())
}

struct Paths {
    pattern: Regex,
    /// The crate and the name of each public type and trait.
    public: HashSet<(String, String)>,
}

impl Paths {
    fn of(api: &public_api::PublicApi) -> Result<Self, regex_lite::Error> {
        let declaration =
            Regex::new(r"pub (?:struct|enum|trait|type) (\w+)(?:::[a-z_0-9]+)*(::\w+)")?;
        let declared = |line: String| {
            declaration.captures(&line).map(|found| (found[1].to_owned(), found[2].to_owned()))
        };
        Ok(Self {
            pattern: Regex::new(r"\b([a-z_0-9]+)(?:::[a-z_0-9]+)*(::\w+)((?:::\w+)*)")?,
            public: api.items().map(ToString::to_string).filter_map(declared).collect(),
        })
    }

    /// The item keeps its public path. The types that it mentions keep only their crate and name,
    /// as rustdoc gives the private modules that define them.
    fn shorten(&self, line: &str) -> String {
        let mut is_item = !line.starts_with("impl");
        let is_hidden = |owner: &str, name: &str| {
            self.public.iter().any(|(listed, _)| listed == owner)
                && !self.public.contains(&(owner.into(), name.into()))
        };
        let shorten = |found: &Captures<'_>| match (&found[1], &found[2], &found[3]) {
            _ if std::mem::take(&mut is_item) => found[0].to_owned(),
            ("core" | "alloc" | "std", name, rest) => format!("{}{rest}", &name[2..]),
            (owner, name, _) if is_hidden(owner, name) => PRIVATE.to_owned(),
            (owner, name, rest) => format!("{owner}{name}{rest}"),
        };
        self.pattern.replace_all(line, shorten).into_owned()
    }
}
