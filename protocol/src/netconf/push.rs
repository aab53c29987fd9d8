//! The notifications of a subscription to a datastore (RFC 8639, RFC 8641). They need no schema.

use yang_runtime::Result;

use super::xml::{BASE, MAX_DEPTH, Scanner, malformed, push_attribute};

const PUSH: &str = "urn:ietf:params:xml:ns:yang:ietf-yang-push";
const SUBSCRIBED: &str = "urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications";

/// A notification about one subscription.
#[derive(Debug, Default)]
pub struct PushUpdate {
    /// The subscription.
    pub id: Option<u32>,
    /// Whether the publisher says that something is missing.
    pub is_incomplete: bool,
    /// What it says.
    pub content: Pushed,
}

/// What a notification says about a subscription.
#[derive(Debug)]
pub enum Pushed {
    /// A document with all that is subscribed to.
    Contents(String),
    /// What has changed.
    Changes(Vec<PushEdit>),
    /// The name of a notification of its state, and the `reason`.
    State(String, String),
}

impl Default for Pushed {
    fn default() -> Self {
        Self::Changes(Vec::new())
    }
}

/// An edit of a YANG Patch.
#[derive(Debug, Default)]
#[allow(missing_docs, reason = "they are the leaves of RFC 8072")]
pub struct PushEdit {
    pub operation: String,
    pub target: String,
    pub point: Option<String>,
    pub place: Option<String>,
    /// A document of its own.
    pub value: Option<String>,
}

/// The content of the open element, in a wrapper that declares the prefixes in scope.
fn document(scanner: &mut Scanner<'_>) -> Result<String> {
    let mut out = format!("<rpc-reply xmlns=\"{BASE}\"");
    for (prefix, namespace) in scanner.prefixes() {
        push_attribute(&mut out, &format!("xmlns:{prefix}"), namespace);
    }
    out.extend([">", scanner.markup()?, "</rpc-reply>"]);
    Ok(out)
}

fn read_edit(scanner: &mut Scanner<'_>) -> Result<PushEdit> {
    let mut edit = PushEdit::default();
    while let Some(field) = scanner.child()? {
        if field.name == "value" {
            edit.value = Some(document(scanner)?);
            continue;
        }
        let text = scanner.text()?.trim().to_owned();
        match field.name {
            "operation" => edit.operation = text,
            "target" => edit.target = text,
            "point" => edit.point = Some(text),
            "where" => edit.place = Some(text),
            _ => {}
        }
    }
    Ok(edit)
}

impl PushUpdate {
    /// `None` for another notification.
    pub fn read(message: &[u8]) -> Result<Option<Self>> {
        let mut scanner = Scanner::new(message, MAX_DEPTH)?;
        scanner.child()?;
        while let Some(tag) = scanner.child()? {
            let content = match (scanner.namespace(tag.prefix), tag.name) {
                (PUSH, "push-update") => Pushed::Contents("<data/>".into()),
                (PUSH, "push-change-update") => Pushed::default(),
                (SUBSCRIBED, name) => Pushed::State(name.into(), String::new()),
                _ => {
                    scanner.markup()?;
                    continue;
                }
            };
            let mut update = Self { content, ..Self::default() };
            return update.fill(&mut scanner).map(|()| Some(update));
        }
        Ok(None)
    }

    fn fill(&mut self, scanner: &mut Scanner<'_>) -> Result<()> {
        let mut depth = 1;
        while depth > 0 {
            let Some(tag) = scanner.child()? else {
                depth -= 1;
                continue;
            };
            match (tag.name, &mut self.content) {
                ("datastore-changes" | "yang-patch", _) => depth += 1,
                ("datastore-contents", Pushed::Contents(all)) => *all = document(scanner)?,
                ("edit", Pushed::Changes(edits)) => edits.push(read_edit(scanner)?),
                ("reason", Pushed::State(_, reason)) => *reason = scanner.text()?.trim().into(),
                ("id", _) => self.id = scanner.text()?.trim().parse().ok(),
                (name, _) => {
                    self.is_incomplete |= name == "incomplete-update";
                    scanner.markup()?;
                }
            }
        }
        Ok(())
    }
}

/// The `id` in the reply to `establish-subscription`.
pub fn subscription_id(reply: &[u8]) -> Result<u32> {
    let mut scanner = Scanner::new(reply, MAX_DEPTH)?;
    scanner.child()?;
    while let Some(tag) = scanner.child()? {
        if let ("id", Ok(id)) = (tag.name, scanner.text()?.trim().parse()) {
            return Ok(id);
        }
    }
    Err(malformed("the reply has no `id` of a subscription"))
}

/// The `uri` in that reply, over RESTCONF.
pub fn subscription_uri(reply: &[u8]) -> Result<String> {
    let mut scanner = Scanner::new(reply, MAX_DEPTH)?;
    scanner.child()?;
    while let Some(tag) = scanner.child()? {
        if let ("uri", text) = (tag.name, scanner.text()?) {
            return Ok(text.trim().into());
        }
    }
    Err(malformed("the reply has no `uri` of a subscription"))
}
