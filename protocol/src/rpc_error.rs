//! An error as a server has reported it (RFC 6241 section 4.3, RFC 8040 section 7.1).

use std::fmt;

use serde_json::Value;
use yang_runtime::{ErrorTag, Result};

use crate::netconf::xml::{Item, Scanner};

/// An `<rpc-error>`, or an `error` of RESTCONF, with all that the server has put into it.
///
/// `Display` gives one line, in which control characters are spelled out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RpcError {
    /// The `error-type`, such as `application`.
    pub error_type: String,
    /// The `error-tag`, which need not be a standard one. [`is`](Self::is) compares it.
    pub tag: String,
    /// Whether the `error-severity` is `warning`.
    pub is_warning: bool,
    /// The `error-app-tag`.
    pub app_tag: Option<String>,
    /// The `error-path`, as it was written.
    pub path: Option<String>,
    /// The prefixes that the path may use, with their namespaces. JSON has modules' names instead.
    pub prefixes: Vec<(String, String)>,
    /// The `error-message`.
    pub message: Option<String>,
    /// The content of `error-info`, as XML or JSON. [`info_item`](Self::info_item) looks into it.
    pub info: Option<String>,
    /// The `edit-id` of the edit of a YANG Patch that it is about.
    pub edit_id: Option<String>,
    /// The name and the text of each leaf in `error-info`, and of each field that is not standard.
    items: Vec<(String, String)>,
}

impl RpcError {
    /// Whether it has this `error-tag`.
    pub fn is(&self, tag: ErrorTag) -> bool {
        self.tag == tag.name()
    }

    /// The text of the first leaf of this name, such as `session-id`, anywhere in `error-info` or
    /// beside the standard fields.
    pub fn info_item(&self, name: &str) -> Option<&str> {
        self.items.iter().find(|(found, _)| found == name).map(|(_, text)| text.as_str())
    }

    fn set(&mut self, name: &str, text: &str) {
        let text = text.trim().to_owned();
        match name {
            "error-type" => self.error_type = text,
            "error-tag" => self.tag = text,
            "error-severity" => self.is_warning = text == "warning",
            "error-app-tag" => self.app_tag = Some(text),
            "error-path" => self.path = Some(text),
            "error-message" => self.message = Some(text),
            _ => self.items.push((name.into(), text)),
        }
    }

    /// Reads to the end of the element that holds the fields.
    pub(crate) fn of_xml(scanner: &mut Scanner<'_>, message: &[u8]) -> Result<Self> {
        let mut error = Self::default();
        while let Some(field) = scanner.child()? {
            if field.name == "error-info" {
                let start = message.len() - scanner.last_tag().1;
                error.leaves_of_xml(scanner)?;
                let content = message.get(start..message.len() - scanner.last_tag().0);
                error.info = Some(String::from_utf8_lossy(content.unwrap_or(&[])).trim().into());
                continue;
            }
            let text = scanner.text()?;
            if field.name == "error-path" {
                let all = scanner.prefixes().into_iter();
                let used = all.filter(|(prefix, _)| text.contains(&format!("{prefix}:")));
                error.prefixes = used.map(|(prefix, uri)| (prefix.into(), uri.into())).collect();
            }
            error.set(field.name, &text);
        }
        Ok(error)
    }

    fn leaves_of_xml(&mut self, scanner: &mut Scanner<'_>) -> Result<()> {
        let (mut depth, mut leaf) = (1, None);
        while depth > 0 {
            match scanner.next()? {
                Item::Start(tag) => (depth, leaf) = (depth + 1, Some((tag.name, String::new()))),
                Item::Text(more) => leaf.iter_mut().for_each(|(_, text)| text.push_str(&more)),
                Item::End => {
                    depth -= 1;
                    let ended = leaf.take();
                    self.items.extend(ended.map(|(name, text)| (name.into(), text.trim().into())));
                }
            }
        }
        Ok(())
    }

    pub(crate) fn of_json(entry: &Value) -> Self {
        let mut error = Self::default();
        for (name, value) in entry.as_object().into_iter().flatten() {
            match (local(name), value) {
                ("error-info", _) => {
                    error.info = Some(value.to_string());
                    error.leaves_of_json(name, value);
                }
                (name, Value::String(text)) => error.set(name, text),
                (name, _) => error.set(name, &value.to_string()),
            }
        }
        error
    }

    fn leaves_of_json(&mut self, name: &str, value: &Value) {
        match value {
            Value::Object(all) => all.iter().for_each(|(name, one)| self.leaves_of_json(name, one)),
            Value::Array(all) => all.iter().for_each(|one| self.leaves_of_json(name, one)),
            Value::String(text) => self.items.push((local(name).into(), text.clone())),
            _ => self.items.push((local(name).into(), value.to_string())),
        }
    }
}

/// The name of a JSON member, without its module.
pub(crate) fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

impl fmt::Display for RpcError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words: Vec<_> = self.path.iter().chain(&self.message).map(String::as_str).collect();
        let items = self.items.iter().map(|(name, text)| format!("{name} {text}"));
        let tags = [self.tag.clone()].into_iter().chain(self.app_tag.clone());
        let details: Vec<_> = tags.chain(items).collect();
        let line = format!("{} ({})", words.join(": "), details.join(", "));
        line.trim_start().chars().try_for_each(|c| match c {
            '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
                write!(f, "{}", c.escape_unicode())
            }
            _ if c.is_control() => write!(f, "{}", c.escape_debug()),
            _ => write!(f, "{c}"),
        })
    }
}
