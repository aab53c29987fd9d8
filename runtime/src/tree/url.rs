//! Paths as RESTCONF writes them (RFC 8040 section 3.5.3).

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use yang_schema::{InstanceIdentifier, Node, NodeKind, Predicate, Value};

use super::Hop;
use crate::base::error::{Error, ErrorTag, Result};
use crate::base::stream::keys_predicate;

/// All but the unreserved characters of RFC 3986.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub(crate) fn restconf_url(base: &str, path: &InstanceIdentifier) -> String {
    let mut url = String::from(base);
    for (at, step) in path.steps().iter().enumerate() {
        let is_inherited = at > 0 && path.steps()[at - 1].name().same_module(step.name());
        url.extend(["/", if is_inherited { step.name().name() } else { step.name().as_str() }]);
        let values: Vec<&Value> = match step.predicate() {
            Predicate::Keys(keys) => keys.iter().map(|(_, value)| value).collect(),
            Predicate::Value(value) => vec![value],
            _ => Vec::new(),
        };
        for (at, value) in values.into_iter().enumerate() {
            url.push(if at == 0 { '=' } else { ',' });
            url.extend(utf8_percent_encode(&value.to_string(), RESERVED));
        }
    }
    url
}

/// The steps of a path below `parent`. A list or leaf-list without `=` means all of its entries.
pub(crate) fn parse<'s>(mut parent: Node<'s>, url: &str) -> Result<Vec<Hop<'s>>> {
    let refuse = |reason: String| {
        Error::new(ErrorTag::InvalidValue, format!("{url:?} is no path to data: {reason}"))
            .with_rule("RFC 8040 3.5.3")
    };
    let hop = |segment: &str| {
        let (name, values) =
            segment.split_once('=').map_or((segment, None), |(name, values)| (name, Some(values)));
        let name = decode(name).ok_or_else(|| refuse("a `%` escape is malformed".into()))?;
        let (module, local) =
            name.split_once(':').map_or((Some(parent.module()), &*name), |(module, local)| {
                (parent.schema().module(module), local)
            });
        let node = module
            .and_then(|module| parent.data_child(module, local))
            .ok_or_else(|| refuse(format!("{parent} has no child `{name}`")))?;
        parent = node;
        let Some(values) = values else { return Ok(Hop { node, predicate: Predicate::None }) };
        let leaves: Vec<_> =
            if node.kind() == NodeKind::LeafList { vec![node] } else { node.keys().collect() };
        if leaves.len() != values.split(',').count() {
            return Err(refuse(format!("`{name}` takes {} values after `=`", leaves.len())));
        }
        let value = |(leaf, text): (Node<'_>, &str)| {
            let text = decode(text).ok_or_else(|| refuse("a `%` escape is malformed".into()))?;
            crate::tree::parse_value(leaf, &text)
        };
        let mut values =
            leaves.into_iter().zip(values.split(',')).map(value).collect::<Result<Vec<_>>>()?;
        let predicate = if node.kind() == NodeKind::LeafList {
            Predicate::Value(values.remove(0))
        } else {
            keys_predicate(node, values.into_iter())
        };
        Ok(Hop { node, predicate })
    };
    url.split('/').filter(|segment| !segment.is_empty()).map(hop).collect()
}

/// Undoes percent-encoding. `None` if an escape is malformed, or the result is not UTF-8.
pub fn decode(text: &str) -> Option<String> {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next()?);
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2).filter(|_| !piece.starts_with('+'))?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}
