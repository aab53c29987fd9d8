//! The characters that word processors and web pages put in place of quotes and spaces.

pub(crate) fn is_quote(c: char) -> bool {
    matches!(c, '‘' | '’' | '‚' | '“' | '”' | '„')
}

pub(crate) fn is_space(c: char) -> bool {
    matches!(c, '\u{200B}' | '\u{2060}' | '\u{FEFF}') || !c.is_ascii() && c.is_whitespace()
}

pub(crate) fn is_odd(c: char) -> bool {
    is_quote(c) || is_space(c)
}

/// Such as "the no-break space U+00A0".
pub(crate) fn name(c: char) -> String {
    let kind = match c {
        '\r' => "lone carriage return".into(),
        '\u{A0}' | '\u{2007}' | '\u{202F}' => "no-break space".into(),
        '\u{200B}' | '\u{2060}' => "zero-width space".into(),
        '\u{FEFF}' => "byte-order mark".into(),
        _ if is_quote(c) => format!("curly quote {c}"),
        _ => "typographic space".to_owned(),
    };
    format!("the {kind} (U+{:04X})", u32::from(c))
}
