//! The fixed messages of RESTCONF, which need no module in the server's schema.

use yang_runtime::__private::{json_string, xml_path, xml_text};
use yang_runtime::{Format, InstanceIdentifier, Schema};

/// The name and the namespace of a module.
#[derive(Clone, Copy)]
pub struct Module<'a>(pub &'a str, pub &'a str);

/// The module of RFC 8040.
pub const RESTCONF: Module<'_> =
    Module("ietf-restconf", "urn:ietf:params:xml:ns:yang:ietf-restconf");

/// A node of a message.
pub struct Item<'a> {
    /// Only where it differs from the parent's.
    module: Option<Module<'a>>,
    /// Its identifier.
    pub name: &'a str,
    content: Content<'a>,
}

/// What an [`Item`] holds.
pub enum Content<'a> {
    /// A leaf of type `empty`.
    Empty,
    /// A string.
    Text(String),
    /// A number, which JSON does not quote.
    Number(u32),
    /// An `instance-identifier`.
    Path(&'a InstanceIdentifier),
    /// An identity.
    Identity(Module<'a>, &'a str),
    /// The content of anydata, in the format of the document.
    Written(String),
    /// Children.
    Container(Vec<Item<'a>>),
    /// The children of each entry.
    List(Vec<Vec<Item<'a>>>),
}

impl<'a> Item<'a> {
    /// A node of its parent's module.
    pub fn new(name: &'a str, content: Content<'a>) -> Self {
        Self { module: None, name, content }
    }

    /// A leaf with a string.
    pub fn text(name: &'a str, text: impl Into<String>) -> Self {
        Self::new(name, Content::Text(text.into()))
    }

    /// A container.
    pub fn container(name: &'a str, children: Vec<Self>) -> Self {
        Self::new(name, Content::Container(children))
    }

    /// Puts it into another module.
    pub fn of(self, module: Module<'a>) -> Self {
        Self { module: Some(module), ..self }
    }

    /// The document whose top it is.
    pub fn write(&self, schema: &Schema, format: Format) -> String {
        match format {
            Format::Xml => self.xml(schema),
            _ => json_object(std::slice::from_ref(self)),
        }
    }

    fn json(&self) -> String {
        let value = match &self.content {
            Content::Empty => "[null]".into(),
            Content::Text(text) => json_string(text),
            Content::Number(number) => number.to_string(),
            Content::Path(path) => json_string(&path.to_string()),
            Content::Identity(Module(module, _), name) => json_string(&format!("{module}:{name}")),
            Content::Written(text) => text.clone(),
            Content::Container(children) => json_object(children),
            Content::List(entries) => {
                let entries: Vec<_> = entries.iter().map(|entry| json_object(entry)).collect();
                format!("[{}]", entries.join(","))
            }
        };
        match self.module {
            Some(Module(module, _)) => format!("\"{module}:{}\":{value}", self.name),
            None => format!("\"{}\":{value}", self.name),
        }
    }

    fn xml(&self, schema: &Schema) -> String {
        let xmlns = |Module(_, namespace)| format!(" xmlns=\"{}\"", xml_text(namespace));
        let (name, xmlns) = (self.name, self.module.map(xmlns).unwrap_or_default());
        let element = |prefixes: &str, text: &str| match text {
            "" => format!("<{name}{xmlns}/>"),
            _ => format!("<{name}{xmlns}{prefixes}>{text}</{name}>"),
        };
        let parent = |children: &Vec<Self>| {
            element("", &children.iter().map(|child| child.xml(schema)).collect::<String>())
        };
        match &self.content {
            Content::Empty => element("", ""),
            Content::Text(text) => element("", &xml_text(text)),
            Content::Number(number) => element("", &number.to_string()),
            // XML has no way to name a module that the schema lacks.
            Content::Path(path) => xml_path(schema, path)
                .map_or(String::new(), |(prefixes, text)| element(&prefixes, &text)),
            Content::Identity(Module(module, namespace), name) => {
                element(&format!(" xmlns:{module}=\"{namespace}\""), &format!("{module}:{name}"))
            }
            Content::Written(text) => element("", text),
            Content::Container(children) => parent(children),
            Content::List(entries) => entries.iter().map(parent).collect(),
        }
    }
}

fn json_object(members: &[Item<'_>]) -> String {
    format!("{{{}}}", members.iter().map(Item::json).collect::<Vec<_>>().join(","))
}
