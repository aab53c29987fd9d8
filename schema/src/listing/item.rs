//! Writes data whose leaves are all strings, without the schema that the runtime's codecs need.

use std::fmt::Write;

/// A node. The entries of a list or leaf-list stand next to each other.
#[derive(Clone, Debug)]
pub struct Item {
    name: &'static str,
    /// The name of an IETF module, where it differs from the parent's.
    module: Option<&'static str>,
    is_entry: bool,
    value: Value,
}

#[derive(Clone, Debug)]
enum Value {
    Text(String),
    /// As `module:name`, with the module's namespace.
    Identity(String, String),
    Children(Vec<Item>),
    /// An indented document in the format that is written.
    Document(String),
}

const IETF: &str = "urn:ietf:params:xml:ns:yang:";

impl Item {
    fn new(name: &'static str, value: Value) -> Self {
        Self { name, module: None, is_entry: false, value }
    }

    pub fn leaf(name: &'static str, text: &str) -> Self {
        Self::new(name, Value::Text(text.into()))
    }

    pub fn identity(name: &'static str, identity: &str, namespace: Option<&str>) -> Self {
        let module = identity.split(':').next().unwrap_or_default();
        let namespace = namespace.map_or_else(|| format!("{IETF}{module}"), Into::into);
        Self::new(name, Value::Identity(identity.into(), namespace))
    }

    pub fn leaf_list(name: &'static str, texts: &[String]) -> impl Iterator<Item = Self> {
        texts.iter().map(move |text| Self { is_entry: true, ..Self::leaf(name, text) })
    }

    pub fn entry(name: &'static str, children: impl IntoIterator<Item = Self>) -> Self {
        Self { is_entry: true, ..Self::new(name, Value::Children(children.into_iter().collect())) }
    }

    pub fn top(module: &'static str, name: &'static str, children: Vec<Self>) -> Self {
        Self { module: Some(module), ..Self::new(name, Value::Children(children)) }
    }

    pub fn container(name: &'static str, children: impl IntoIterator<Item = Self>) -> Self {
        Self::new(name, Value::Children(children.into_iter().collect()))
    }

    pub fn anydata(name: &'static str, document: String) -> Self {
        Self::new(name, Value::Document(document))
    }

    /// A JSON document of these nodes.
    pub fn to_json(items: &[Self]) -> String {
        let mut out = String::new();
        json_object(items, 0, &mut out);
        out + "\n"
    }

    /// An XML element for each of these nodes.
    pub fn to_xml(items: &[Self]) -> String {
        let mut out = String::new();
        items.iter().for_each(|item| xml_element(item, 0, &mut out));
        out
    }
}

fn json_object(items: &[Item], depth: usize, out: &mut String) {
    let line = |out: &mut String, at: usize, depth: usize| {
        let _ = write!(out, "{}\n{:2$}", if at > 0 { "," } else { "" }, "", 2 * depth);
    };
    let value = |item: &Item, depth, out: &mut String| match &item.value {
        Value::Text(text) | Value::Identity(text, _) => json_string(text, out),
        Value::Children(children) => json_object(children, depth, out),
        Value::Document(text) => {
            out.push_str(&text.trim_end().replace('\n', &format!("\n{}", "  ".repeat(depth))))
        }
    };
    out.push('{');
    for (at, same) in items.chunk_by(|a, b| a.name == b.name).enumerate() {
        line(out, at, depth + 1);
        let module = same[0].module.map_or(String::new(), |module| format!("{module}:"));
        let _ = write!(out, "\"{module}{}\": ", same[0].name);
        if !same[0].is_entry {
            value(&same[0], depth + 1, out);
            continue;
        }
        out.push('[');
        for (at, entry) in same.iter().enumerate() {
            line(out, at, depth + 2);
            value(entry, depth + 2, out);
        }
        line(out, 0, depth + 1);
        out.push(']');
    }
    line(out, 0, depth);
    out.push('}');
}

fn json_string(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            ..' ' => _ = write!(out, "\\u{:04x}", c as u32),
            _ => out.push(c),
        }
    }
    out.push('"');
}

fn xml_element(item: &Item, depth: usize, out: &mut String) {
    let escaped = |text: &str| {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        text.replace('"', "&quot;").replace('\r', "&#13;")
    };
    let (name, margin) = (item.name, "  ".repeat(depth));
    let _ = write!(out, "{margin}<{name}");
    if let Some(module) = item.module {
        let _ = write!(out, " xmlns=\"{IETF}{module}\"");
    }
    let _ = match &item.value {
        Value::Text(text) => write!(out, ">{}", escaped(text)),
        Value::Identity(identity, namespace) => {
            let name = identity.rsplit(':').next().unwrap_or_default();
            write!(out, " xmlns:ds=\"{}\">ds:{}", escaped(namespace), escaped(name))
        }
        Value::Children(children) => {
            out.push_str(">\n");
            children.iter().for_each(|child| xml_element(child, depth + 1, out));
            write!(out, "{margin}")
        }
        // A margin would change the values that have several lines.
        Value::Document(text) => write!(out, ">\n{text}{margin}"),
    };
    let _ = writeln!(out, "</{name}>");
}
