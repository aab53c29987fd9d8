//! The text of a document that is written in the XML vocabulary of RFCs.

use std::sync::Arc;

use super::{BEGINS, ENDS};
use crate::diagnostic::Diagnostic;
use crate::library::xml::{Token, Tokens};
use crate::source::{Rewrite, Source};

/// Each element's text on lines of its own, with the code markers that attributes ask for.
pub(super) fn text_of(document: &Arc<Source>) -> Result<Arc<Source>, Diagnostic> {
    let (mut tokens, mut out, mut is_marked) = (Tokens::of(document), Rewrite::of(document), false);
    while let Some((token, range)) = tokens.next()? {
        match token {
            Token::Start(element) if matches!(element.name, "sourcecode" | "artwork") => {
                let name = element.attribute("name").filter(|name| name.ends_with(".yang"));
                // Code that is kept in another file has no text here.
                is_marked = element.attribute("src").is_none()
                    && (name.is_some() || element.attribute("markers") == Some("true"));
                let file = name.map(|name| format!(" file \"{name}\"")).unwrap_or_default();
                let marker = if is_marked { format!("\n{BEGINS}{file}\n") } else { "\n".into() };
                out.write(&marker, range);
            }
            Token::End if std::mem::take(&mut is_marked) => {
                out.write(&format!("\n{ENDS}\n"), range)
            }
            Token::Start(_) | Token::End => out.write("\n", range),
            Token::Text(text) => out.write(&text, range),
            Token::Entity => out.copy(&document.text[range]),
        }
    }
    Ok(out.finish(None))
}
