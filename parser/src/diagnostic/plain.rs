//! Text from a file, made safe to print.

use std::borrow::Cow;

/// Whether a terminal or a log would obey the character instead of showing it.
fn is_command(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with `U+001B` and the like for what cannot be shown.
pub fn plain<'t>(text: impl Into<Cow<'t, str>>) -> Cow<'t, str> {
    let text = text.into();
    if !text.contains(is_command) {
        return text;
    }
    let shown = |c: char| match c {
        '\n' | '\t' => " ".into(),
        _ if is_command(c) => format!("U+{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    text.chars().map(shown).collect()
}

/// Source lines for annotate-snippets, which replaces all such characters but these. Ranges hold,
/// as the lengths agree.
pub fn plain_snippet(text: &str) -> String {
    text.replace(|c| ('\u{80}'..='\u{9F}').contains(&c), "¿")
}
