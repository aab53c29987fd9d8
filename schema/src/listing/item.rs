//! Writes data whose leaves are strings or booleans, without the schema that the runtime's codecs need.

use std::borrow::Cow;
use std::fmt::Write;

use crate::{Node, NodeKind};

/// A node. The entries of a list or leaf-list stand next to each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    name: Cow<'static, str>,
    /// The name and namespace of its module, where that differs from the parent's.
    module: Option<Box<(String, String)>>,
    is_entry: bool,
    value: Value,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Value {
    Text(String),
    Boolean(bool),
    /// As `module:name`, with the module's namespace.
    Identity(String, String),
    Children(Vec<Item>),
    /// An indented document in the format that is written.
    Document(String),
}

const IETF: &str = "urn:ietf:params:xml:ns:yang:";

impl Item {
    fn new(name: &'static str, value: Value) -> Self {
        Self { name: name.into(), module: None, is_entry: false, value }
    }

    pub fn leaf(name: &'static str, text: &str) -> Self {
        Self::new(name, Value::Text(text.into()))
    }

    pub fn boolean(name: &'static str, value: bool) -> Self {
        Self::new(name, Value::Boolean(value))
    }

    /// An instance of a container or list.
    pub(super) fn of_node(node: Node<'_>, parent: Option<Node<'_>>, children: Vec<Self>) -> Self {
        let module = Some(node.module()).filter(|&own| parent.is_none_or(|at| at.module() != own));
        Self {
            name: node.name().to_owned().into(),
            module: module.map(|own| Box::new((own.name().into(), own.namespace().into()))),
            is_entry: node.kind() == NodeKind::List,
            value: Value::Children(children),
        }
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
        let module = Some(Box::new((module.into(), format!("{IETF}{module}"))));
        Self { module, ..Self::new(name, Value::Children(children)) }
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
        Value::Boolean(value) => _ = write!(out, "{value}"),
        Value::Children(children) => json_object(children, depth, out),
        Value::Document(text) => {
            out.push_str(&text.trim_end().replace('\n', &format!("\n{}", "  ".repeat(depth))))
        }
    };
    out.push('{');
    for (at, same) in items.chunk_by(|a, b| a.name == b.name && a.module == b.module).enumerate() {
        line(out, at, depth + 1);
        let module = same[0].module.as_ref().map_or(String::new(), |own| format!("{}:", own.0));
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
    let (name, margin) = (&item.name, "  ".repeat(depth));
    let _ = write!(out, "{margin}<{name}");
    if let Some(module) = &item.module {
        let _ = write!(out, " xmlns=\"{}\"", escaped(&module.1));
    }
    let _ = match &item.value {
        Value::Text(text) => write!(out, ">{}", escaped(text)),
        Value::Boolean(value) => write!(out, ">{value}"),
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
