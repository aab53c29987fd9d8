//! Reads, writes and checks JSON without a schema.

use foldhash::HashSet;
use yang_schema::__private::lexical::{JsonKind, is_yang_char};

use super::encode::Output;
use super::lexer::Lexer;
use crate::base::error::{Error, ErrorTag};
use crate::base::json::{Json, MAX_DEPTH};
use crate::base::kinds::Layout;
use crate::codec::spool::Spool;
use crate::codec::text::Malformed;

impl Json {
    pub(crate) fn parse(text: &str) -> Result<Self, Malformed> {
        Self::parse_within(text, MAX_DEPTH)
    }

    /// `levels` is how deep values may nest.
    pub(crate) fn parse_within(text: &str, levels: usize) -> Result<Self, Malformed> {
        let mut lexer = Lexer::new(text);
        let json = Self::read(&mut lexer, Some(levels))?;
        lexer.end().map(|()| json)
    }

    /// Whether [`parse`](Self::parse) would refuse it.
    pub(crate) fn is_too_deep(&self) -> bool {
        fn depth(json: &Json) -> usize {
            match json {
                Json::Array(all) => all.iter().map(|one| 1 + depth(one)).max(),
                Json::Object(all) => all.iter().map(|(_, one)| 1 + depth(one)).max(),
                _ => None,
            }
            .unwrap_or(0)
        }
        depth(self) > MAX_DEPTH
    }

    pub(super) fn read(lexer: &mut Lexer<'_>, levels: Option<usize>) -> Result<Self, Malformed> {
        let Some(levels) = levels else {
            return Err((
                Error::new(ErrorTag::TooBig, format!("values nest more than {MAX_DEPTH} deep")),
                lexer.at,
            ));
        };
        let mut is_first = true;
        Ok(match lexer.scalar()? {
            Some((text, JsonKind::String)) => Self::String(text.into()),
            Some((text, JsonKind::Number)) => Self::Number(text.into()),
            Some((text, _)) => Self::Boolean(text == "true"),
            None if lexer.eat(b'[') => {
                let mut elements = Vec::new();
                while lexer.more(b']', &mut is_first)? {
                    elements.push(Self::read(lexer, levels.checked_sub(1))?);
                }
                Self::Array(elements)
            }
            None if lexer.eat(b'{') => {
                let mut members = Vec::new();
                while let Some((name, _)) = lexer.member(&mut is_first)? {
                    members.push((name.into(), Self::read(lexer, levels.checked_sub(1))?));
                }
                Self::Object(members)
            }
            None if lexer.eat_word("null") => Self::Null,
            None => return Err(lexer.expected("a value")),
        })
    }

    pub(crate) fn to_text(&self, layout: Layout) -> String {
        let mut output = Output::new(layout, Spool::default());
        self.write(&mut output);
        output.finish().text
    }

    pub(super) fn write(&self, output: &mut Output<'_>) {
        match self {
            Self::Null => output.raw("null"),
            Self::Boolean(value) => output.raw(if *value { "true" } else { "false" }),
            Self::Number(digits) => output.raw(digits),
            Self::String(text) => output.string(text),
            _ if self.is_empty_value() => output.raw("[null]"),
            Self::Array(elements) => {
                output.open('[');
                for element in elements {
                    output.element();
                    element.write(output);
                }
                output.close(']');
            }
            Self::Object(members) => {
                output.open('{');
                Self::write_members(members, output);
                output.close('}');
            }
        }
    }

    pub(super) fn write_members(members: &[(String, Json)], output: &mut Output<'_>) {
        for (name, value) in members {
            output.element();
            output.string(name);
            output.colon();
            value.write(output);
        }
    }

    /// Why it is not I-JSON (RFC 7493 sections 2.1 and 2.3), if it is not.
    pub(in crate::codec) fn i_json_fault(&self) -> Option<String> {
        let noncharacter = |text: &str| {
            let found = text.chars().find(|&c| c >= ' ' && !is_yang_char(c))?;
            Some(format!("U+{:04X} is a noncharacter", u32::from(found)))
        };
        match self {
            Self::String(text) => noncharacter(text),
            Self::Array(elements) => elements.iter().find_map(Self::i_json_fault),
            Self::Object(members) => {
                let mut seen = HashSet::default();
                members.iter().find_map(|(name, value)| match seen.insert(name) {
                    true => noncharacter(name).or_else(|| value.i_json_fault()),
                    false => Some(format!("the member {name:?} is given twice")),
                })
            }
            _ => None,
        }
    }

    /// Why it cannot be the content of an anydata (RFC 7951 section 5.5), if it cannot.
    pub(in crate::codec) fn anydata_fault(&self) -> Option<String> {
        match self {
            _ if self.is_empty_value() => None,
            Self::Null => Some("`null` stands outside `[null]`".into()),
            Self::Array(elements) => {
                let objects =
                    elements.iter().filter(|element| matches!(element, Self::Object(_))).count();
                let is_nested = elements
                    .iter()
                    .any(|inner| matches!(inner, Self::Array(_)) && !inner.is_empty_value());
                let is_mixed = is_nested || (objects > 0 && objects < elements.len());
                let mut seen = HashSet::default();
                if objects == 0
                    && let Some(again) = elements.iter().find(|&one| !seen.insert(one))
                {
                    return Some(format!("an array repeats {}", again.to_text(Layout::Compact)));
                }
                is_mixed
                    .then(|| "an array holds neither only objects nor only values".into())
                    .or_else(|| elements.iter().find_map(Self::anydata_fault))
            }
            Self::Object(members) => members
                .iter()
                .filter(|(name, _)| !name.starts_with('@'))
                .find_map(|(name, value)| {
                    let is_name =
                        name.splitn(2, ':').all(yang_schema::__private::lexical::is_identifier);
                    if is_name {
                        value.anydata_fault()
                    } else {
                        Some(format!("{name:?} is not the name of a node"))
                    }
                }),
            _ => None,
        }
    }
}
