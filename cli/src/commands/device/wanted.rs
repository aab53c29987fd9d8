//! The document of `apply`, and what it changes in a configuration.

use std::path::Path;
use std::sync::Arc;

use yang_runtime::__private::decode;
use yang_runtime::schema::{Predicate, Step};
use yang_runtime::{
    Content, DefaultOperation, Diff, InstanceIdentifier, Patch, Query, Reader, Schema, Trail, Tree,
    WithDefaults,
};

use crate::commands::data::shown;
use crate::outcome::Failure;

pub(super) enum Wanted {
    Edit(Tree, DefaultOperation),
    Patch(Patch),
}

/// The local name of the first element or member. `None` if there are only comments and the like.
fn first_name(bytes: &[u8]) -> Option<String> {
    // The reader says what is wrong with the encoding.
    let Ok(text) = decode(bytes) else { return Some(String::new()) };
    let mut rest = text.trim_start();
    while let Some((_, after)) = [("<?", "?>"), ("<!--", "-->")]
        .into_iter()
        .find_map(|(start, end)| rest.strip_prefix(start)?.split_once(end))
    {
        rest = after.trim_start();
    }
    let name = rest.trim_start_matches(|c: char| c.is_whitespace() || "<{\"".contains(c));
    let name = name.split(|c: char| c.is_whitespace() || "/>\"".contains(c)).next()?;
    name.rsplit(':').next().filter(|_| !rest.is_empty()).map(Into::into)
}

/// Whether it may be a whole request of NETCONF, and not only its `config`.
pub(super) fn is_request(bytes: &[u8]) -> bool {
    matches!(
        first_name(bytes).as_deref(),
        Some("rpc" | "edit-config" | "edit-data" | "copy-config")
    )
}

/// What a whole request says of the nodes that have no operation.
fn default_of_request(schema: &Arc<Schema>, bytes: &[u8]) -> Option<DefaultOperation> {
    let reader = Reader::new().infer(true).content(Content::Rpc);
    let request = is_request(bytes).then(|| reader.read_tree(schema, bytes))?.ok()?.value;
    if Trail::of_message(&request)?.path().steps().last()?.name().name() == "copy-config" {
        return Some(DefaultOperation::Replace);
    }
    let mut path = None;
    let find = |trail: &Trail<'_>| {
        if trail.node().is_some_and(|node| node.name() == "default-operation") {
            path = Some(trail.path());
        }
    };
    request.walk(InstanceIdentifier::default(), find).ok()?;
    match request.value(path?).ok()??.to_string().as_str() {
        "replace" => Some(DefaultOperation::Replace),
        "none" => Some(DefaultOperation::None),
        _ => None,
    }
}

/// How a device keeps the values that are defaults (RFC 6243 section 2, RFC 8040 section 9.1.2), if
/// not as they were set.
pub(super) fn basic_mode(capabilities: &[String]) -> Option<WithDefaults> {
    let (_, parameters) = capabilities.iter().find_map(|uri| uri.split_once("defaults:1.0?"))?;
    let mode = parameters.split('&').find_map(|one| one.strip_prefix("basic-mode="))?;
    mode.parse().ok().filter(|mode| *mode != WithDefaults::Explicit)
}

impl Wanted {
    pub(super) fn read(
        schema: &Arc<Schema>,
        (file, bytes): (&Path, Vec<u8>),
        replaces: bool,
    ) -> Result<Self, Failure> {
        let refuse = |reason: &dyn std::fmt::Display| {
            Err(Failure::could_not_run(format_args!("`{}` {reason}", file.display())))
        };
        // With `--replace`, a file that a failed command has left empty would delete everything.
        let Some(name) = first_name(&bytes) else {
            return refuse(&"is empty: for no data, write `{}`");
        };
        match Patch::parse(&bytes) {
            Ok(_) if replaces => return refuse(&"is a YANG Patch, which --replace does not take"),
            Ok(patch) => return Ok(Self::Patch(patch)),
            Err(error) if name == "yang-patch" => {
                return shown((file, bytes), Err(error)).and(Err(Failure::Found));
            }
            Err(_) => {}
        }
        let default = match (default_of_request(schema, &bytes), replaces) {
            (Some(DefaultOperation::Replace), false) => {
                return refuse(&"is a request that replaces all configuration: add --replace");
            }
            (Some(DefaultOperation::None), true) => {
                return refuse(&"has the default operation `none`, which --replace does not take");
            }
            (_, true) => DefaultOperation::Replace,
            (default, false) => default.unwrap_or_default(),
        };
        let read = Reader::new().infer(true).content(Content::Edit).read_tree(schema, &bytes);
        let read = shown((file, bytes), read)?;
        let is_open = |step: &Step| matches!(step.predicate(), Predicate::Position(_));
        if read.at.steps().iter().any(is_open) || replaces && !read.at.steps().is_empty() {
            return refuse(&format_args!("starts inside {}: give it from the top", read.at));
        }
        Ok(Self::Edit(read.value, default))
    }

    /// What it changes on a device with this [`basic_mode`]. There a default that is set and one
    /// that is not are the same, or else each run would find that difference again.
    pub(super) fn diff(
        &self,
        current: &Tree,
        mode: Option<WithDefaults>,
    ) -> yang_runtime::Result<Diff> {
        let mut new = current.clone();
        match self {
            Self::Edit(edit, default) => new.edit(edit, *default)?,
            Self::Patch(patch) => new.patch(patch)?,
        }
        let Some(mode) = mode else { return current.diff(&new) };
        let as_kept = Query::new().config(true).with_defaults(mode);
        current.query(&as_kept)?.diff(&new.query(&as_kept)?)
    }
}
