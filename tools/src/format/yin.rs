//! Statements as XML elements (RFC 7950 section 13).

use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use quick_xml::events::Event;
use yang_parser::__private::{
    File, Keyword, Library, Reference, Report, YIN_NAMESPACE, YinForm, decode, fail_if_fatal,
    text_and_range, yin_form,
};
use yang_parser::{Code, Diagnostic, Error, Level};
use yang_schema::__private::lexical::is_yang_char;

use super::page::{INDENT, Page};
use crate::written::{Entry, Held, Shelf, Written};

/// The attribute or element that holds an argument.
#[derive(Clone)]
struct Holder {
    name: String,
    is_element: bool,
}

/// What YIN says and YANG leaves to other modules.
pub(super) struct Names {
    /// Each prefix with its namespace.
    namespaces: Vec<(String, String)>,
    /// By the keyword of an extension that is used with an argument.
    holders: HashMap<String, Holder>,
}

fn holder_of(shelf: &mut Shelf, usage: &Held) -> Option<Holder> {
    let keyword = usage.entry().keyword_text();
    let extension = shelf.look_up(usage, Keyword::Extension, keyword)?;
    let argument = extension.entry().find(Keyword::Argument)?;
    let is_element = argument.find(Keyword::YinElement).is_some_and(|flag| flag.value() == "true");
    let prefix = Reference::new(keyword).prefix.filter(|_| is_element);
    let prefix = prefix.map(|prefix| format!("{prefix}:")).unwrap_or_default();
    Some(Holder { name: format!("{prefix}{}", argument.value()), is_element })
}

impl Names {
    pub(super) fn of(shelf: &mut Shelf, written: &Rc<Written>) -> Result<Self, Error> {
        let mut names = Self { namespaces: Vec::new(), holders: HashMap::default() };
        let mut faults = Vec::new();
        for (prefix, link) in written.prefixes() {
            if matches!(&*prefix, "xml" | "xmlns") {
                let message = format!("XML reserves the prefix `{prefix}`");
                faults.report(Code::InvalidYin, written.place(link.argument_range()), message);
            }
            let is_own = link.keyword() == Keyword::Module;
            let module = if is_own { Ok(written.clone()) } else { shelf.follow(link) };
            let namespace = module.and_then(|module| {
                let namespace = module.root().find(Keyword::Namespace);
                Ok(namespace.ok_or("the module has no `namespace`")?.value().into_owned())
            });
            match namespace {
                Ok(_) if names.has(&prefix) => {}
                Ok(namespace) => names.namespaces.push((prefix.into(), namespace)),
                Err(cause) => {
                    let place = written.place(link.argument_range());
                    (faults.report(Code::ModuleNotFound, place, cause))
                        .advise("YIN needs its namespace: add its folder as a search path");
                }
            }
        }
        fail_if_fatal(faults, &Library::default())?;
        for entry in written.entries() {
            let Err((code, message)) = names.prepare(shelf, &Held::new(written, entry)) else {
                continue;
            };
            let place = written.place(entry.keyword_range.clone());
            return Err(Diagnostic::new(code, place, message).at_level(Level::Error).into());
        }
        Ok(names)
    }

    fn has(&self, prefix: &str) -> bool {
        self.namespaces.iter().any(|(known, _)| known == prefix)
    }

    /// Finds what a statement needs in order to be written.
    fn prepare(&mut self, shelf: &mut Shelf, held: &Held) -> Result<(), (Code, String)> {
        let (entry, keyword) = (held.entry(), held.entry().keyword_text());
        let comments = entry.comments().map(|comment| &held.written.text()[comment.range.clone()]);
        let value = entry.value();
        if let Some(c) = comments.chain([&*value]).flat_map(str::chars).find(|&c| !is_yang_char(c))
        {
            let message = format!("XML cannot hold the character U+{:04X}", u32::from(c));
            return Err((Code::IllegalCharacter, message));
        }
        let Some(prefix) = Reference::new(keyword).prefix else { return Ok(()) };
        if !self.has(prefix) {
            return Err((Code::UnknownPrefix, format!("the prefix `{prefix}` is not declared")));
        } else if !entry.parts.is_empty() && !self.holders.contains_key(keyword) {
            let message = format!("no `extension` statement names the argument of `{keyword}`");
            let holder = holder_of(shelf, held).ok_or((Code::UnknownExtension, message))?;
            self.holders.insert(keyword.into(), holder);
        }
        Ok(())
    }

    fn holder(&self, entry: Entry<'_>) -> Option<Holder> {
        let (name, is_element) = match yin_form(entry.keyword()) {
            _ if entry.parts.is_empty() => return None,
            _ if entry.keyword() == Keyword::Prefixed => {
                return self.holders.get(entry.keyword_text()).cloned();
            }
            YinForm::None => return None,
            YinForm::Attribute(name) => (name, false),
            YinForm::Element(name) => (name, true),
        };
        Some(Holder { name: name.into(), is_element })
    }

    /// Writes the start tag and the argument. Returns the end tag, if one is needed.
    pub(super) fn start_tag(
        &self,
        page: &mut Page<'_>,
        entry: Entry<'_>,
        column: usize,
        has_block: bool,
    ) -> Option<String> {
        let (keyword, holder) = (entry.keyword_text(), self.holder(entry));
        page.push(&format!("<{keyword}"));
        if let Some(Holder { name, is_element: false }) = &holder {
            page.push(&format!(" {name}=\"{}\"", escaped(&entry.value(), true)));
        }
        if column == 0 {
            let prefixed = self.namespaces.iter().map(|(own, uri)| (format!(":{own}"), &**uri));
            for (prefix, uri) in [(String::new(), YIN_NAMESPACE)].into_iter().chain(prefixed) {
                page.new_line(keyword.len() + 2);
                page.push(&format!("xmlns{prefix}=\"{}\"", escaped(uri, true)));
            }
        }
        let element = holder.filter(|holder| holder.is_element);
        let has_content = has_block || element.is_some();
        page.push(if has_content { ">" } else { "/>" });
        if let Some(Holder { name, .. }) = element {
            page.new_line(column + INDENT);
            page.push(&format!("<{name}>{}</{name}>", escaped(&entry.value(), false)));
        }
        has_content.then(|| format!("</{keyword}>"))
    }
}

/// A reader of XML takes the line breaks and tabs of an attribute for spaces.
fn escaped(text: &str, is_attribute: bool) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '\r' => out.push_str("&#13;"),
            '"' if is_attribute => out.push_str("&quot;"),
            '\n' if is_attribute => out.push_str("&#10;"),
            '\t' if is_attribute => out.push_str("&#9;"),
            _ => out.push(c),
        }
    }
    out
}

/// A comment of YANG as one of XML, which cannot hold `--`.
pub(super) fn comment(written: &str) -> String {
    let text = &written[2..];
    let text = text.strip_suffix("*/").filter(|_| written.starts_with("/*")).unwrap_or(text);
    let text = text.replace("--", "- -").replace("--", "- -");
    match text.contains('\n') && !text.ends_with('-') {
        true => format!("<!--{text}-->"),
        false => format!("<!--{} -->", text.trim_end()),
    }
}

/// Fails for an extension whose XML namespace was not traced to a prefix, as YANG could not say
/// whose it is.
pub(super) fn refuse_untraced_extensions(written: &Written) -> Result<(), Error> {
    let is_untraced = |entry: &Entry<'_>| {
        let prefix = Reference::new(entry.keyword_text()).prefix;
        prefix.is_some_and(|prefix| written.prefixes().all(|(known, _)| known != prefix))
    };
    let Some(entry) = written.entries().find(is_untraced) else { return Ok(()) };
    let message = "it is not known which import this extension's namespace belongs to";
    let place = written.place(entry.keyword_range.clone());
    let mut fault = Diagnostic::new(Code::UnknownPrefix, place, message);
    fault.advise("give the namespace the same prefix in XML as the `import` has");
    Err(fault.at_level(Level::Error).into())
}

/// An extension's argument that is an empty element has been read as a substatement, as only the
/// definition tells the two apart.
pub(super) fn with_empty_arguments(shelf: &mut Shelf, written: Rc<Written>) -> Rc<Written> {
    let (source, mut text, mut copied) = (&written.file.source, String::new(), 0);
    let is_open =
        |entry: &Entry<'_>| entry.keyword() == Keyword::Prefixed && entry.parts.is_empty();
    for entry in written.entries().filter(|entry| source.is_from_yin() && is_open(entry)) {
        let first = entry.children().next().filter(|e| is_open(e) && e.children().next().is_none());
        let Some(first) = first else { continue };
        let holder = holder_of(shelf, &Held::new(&written, entry));
        if holder.is_some_and(|holder| holder.name == first.keyword_text()) {
            text += &source.text[copied..entry.keyword_range.end];
            text += " ''";
            text += &source.text[entry.keyword_range.end..first.keyword_range.start];
            copied = first.end;
        }
    }
    if copied == 0 {
        return written;
    }
    text += &source.text[copied..];
    let mended = decode(&source.path, text.into_bytes(), &mut Vec::new());
    Rc::new(Written::of(Arc::new(File::parse(mended, Vec::new()))))
}

/// Fails on what means nothing in YIN, and so would be lost if the file were written again.
pub(super) fn refuse_foreign_markup(file: &File) -> Result<(), Error> {
    let extent = file.extent();
    let mut reader = quick_xml::Reader::from_str(text_and_range(&extent).0);
    let what = loop {
        match reader.read_event() {
            Ok(Event::PI(_)) => break "a processing instruction".to_owned(),
            Ok(Event::DocType(_)) => break "a document type".to_owned(),
            Ok(Event::Start(tag) | Event::Empty(tag)) => {
                let mut keys = tag.attributes().flatten().map(|attribute| attribute.key.0);
                if let Some(key) = keys.find(|key| key.contains(':') && !key.starts_with("xmlns:"))
                {
                    break format!("the attribute `{key}`");
                }
            }
            Ok(Event::Eof) | Err(_) => return Ok(()),
            Ok(_) => {}
        }
    };
    let message = format!("the file has {what}, which is no part of YIN and would be lost");
    Err(Diagnostic::new(Code::InvalidYin, file.source.place(0..0), message).into())
}
