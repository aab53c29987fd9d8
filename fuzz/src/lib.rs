//! What the targets for XML and JSON both check.

use std::sync::LazyLock;

use regex::Regex;
use yang_runtime::{Format, Reader, Tree};

use model::Root;

pub mod model {
    yang_runtime::include_model!();
}

static DECLARATION: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#" xmlns:[a-z0-9]+="urn:test:[a-z-]+""#).unwrap());

/// Reads a document in every way. Returns whether strict reading accepts it.
pub fn check_document(document: &[u8], format: Format) -> bool {
    let (schema, reader) = (Root::schema(), Reader::new().format(format));
    let write = |tree: &Tree| if format == Format::Xml { tree.to_xml() } else { tree.to_json() };
    let strict = reader.read_tree(schema, document).map_err(|error| error.to_string());
    let typed = reader.read::<Root>(document);
    let Ok(lenient) = reader.lenient(true).read_tree(schema, document) else {
        assert!(strict.is_err(), "only strict reading accepts this");
        return false;
    };
    // Such content is kept as it came, faults included.
    let rules = [Some("RFC 7951 5.5"), Some("RFC 7951 5.6")];
    if lenient.findings.iter().any(|f| f.is_repaired() && rules.contains(&f.error().rule())) {
        assert!(strict.is_err(), "strict reading passes over a finding");
        return false;
    }
    let text = write(&lenient.value).expect("what was read can be written in its format");
    let again = reader.content(lenient.content).read_tree(schema, &text);
    let again = again.unwrap_or_else(|error| panic!("{error}\nin what was written: {text}"));
    // Text without a schema that looks like a prefix takes along a declaration that the writer made.
    let is_free = text.contains("<extra") || text.contains("<markup");
    let plain = |text: &str| match is_free {
        true => DECLARATION.replace_all(text, "").into_owned(),
        false => text.to_owned(),
    };
    assert_eq!(write(&again.value).map(|again| plain(&again)), Ok(plain(&text)));
    drop(lenient.value.validate(lenient.content));
    // Content without a schema may have no form in the other format.
    let other = if format == Format::Xml { again.value.to_json() } else { again.value.to_xml() };
    if let Ok(other) = other {
        let read = Reader::new().content(lenient.content).read_tree(schema, &other);
        read.unwrap_or_else(|error| panic!("{error}\nin what was converted: {other}"));
    }
    let Ok(strict) = strict else {
        assert!(!lenient.findings.is_empty(), "a fault was passed over in silence: {strict:?}");
        return false;
    };
    assert_eq!(write(&strict.value).as_ref(), Ok(&text), "strict and lenient reading differ");
    if let (Ok(typed), Ok(converted)) = (typed, Root::from_tree(&strict.value)) {
        assert_eq!(typed.value, converted, "structs and trees differ");
    }
    true
}
