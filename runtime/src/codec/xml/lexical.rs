//! Names, characters and namespaces, as XML 1.0 and Namespaces in XML 1.0 have them.

use yang_schema::__private::lexical::is_yang_space;

use super::cursor::malformed;
use crate::codec::text::Malformed;

pub(super) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// Production 4, without the colon.
fn starts_name(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '_' | '\u{C0}'..='\u{2FF}' | '\u{370}'..='\u{1FFF}'
        | '\u{200C}' | '\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
        && !matches!(c, '\u{D7}' | '\u{F7}' | '\u{37E}')
}

/// A name without a prefix.
pub(super) fn is_name(name: &str) -> bool {
    let goes_on = |c| {
        starts_name(c)
            || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
    };
    name.starts_with(starts_name) && name.chars().all(goes_on)
}

pub(super) fn check_name(name: &str, offset: usize) -> Result<(), Malformed> {
    if is_name(name) { Ok(()) } else { Err(malformed(offset, format!("{name:?} is not a name"))) }
}

/// Production 2.
pub(crate) fn is_character(c: char) -> bool {
    !matches!(c, ..' ' | '\u{FFFE}' | '\u{FFFF}') || is_yang_space(c)
}

pub(super) fn check_characters(text: &str, offset: usize) -> Result<(), Malformed> {
    text.chars().find(|&c| !is_character(c)).map_or(Ok(()), |c| {
        Err(malformed(offset, format!("U+{:04X} is not a character of XML", u32::from(c))))
    })
}

/// Productions 16 and 17. `text` is what stands between `<?` and `?>`.
pub(super) fn check_instruction(text: &str, offset: usize) -> Result<(), Malformed> {
    let target = text.split(is_yang_space).next().unwrap_or_default();
    if !is_name(target) || target.eq_ignore_ascii_case("xml") {
        return Err(malformed(offset, format!("{target:?} cannot name a processing instruction")));
    }
    check_characters(text, offset)
}

/// Section 3 of Namespaces. `prefix` is `None` for the default namespace.
pub(super) fn can_bind(prefix: Option<&str>, namespace: &str) -> bool {
    prefix.is_none_or(|prefix| is_name(prefix) && prefix != "xmlns" && !namespace.is_empty())
        && (prefix == Some("xml")) == (namespace == XML_NAMESPACE)
        && namespace != XMLNS_NAMESPACE
}

/// Whether it is surely a URI reference (RFC 3986). XML does not ask parsers to check that, but
/// libxml2 does. One with an IPv6 address in it does not count.
pub(super) fn is_plain_uri(text: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-._~:/?#@!$&'()*+,;=%".contains(c);
    let is_escape =
        |rest: &str| rest.get(..2).is_some_and(|hex| hex.bytes().all(|b| b.is_ascii_hexdigit()));
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    let is_port = |(_, port): (&str, &str)| port.parse::<u16>().is_ok() && !port.starts_with('+');
    let first = |text| str::split(text, ['/', '?', '#']).next().unwrap_or_default();
    let scheme = first(text).split_once(':').map(|(scheme, _)| scheme);
    let authority =
        text[scheme.map_or(0, |scheme| scheme.len() + 1)..].strip_prefix("//").map(first);
    text.chars().all(is_allowed)
        && text.split('%').skip(1).all(is_escape)
        && text.matches('#').count() <= 1
        && scheme.is_none_or(is_scheme)
        && authority
            .is_none_or(|host| !host.contains('@') && host.split_once(':').is_none_or(is_port))
}
