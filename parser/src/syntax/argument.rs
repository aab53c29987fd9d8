//! The grammars of arguments (RFC 7950 section 14). Functions are named after its rules.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{char, hex_digit1, multispace0, one_of};
use nom::combinator::{all_consuming, opt, recognize, verify};
use nom::multi::{many0, many1, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};
use yang_schema::__private::lexical::is_identifier;

/// What an argument has to look like. Those that need names resolved count as `Text`.
#[derive(Clone, Copy)]
pub enum Form {
    Nothing,
    Text,
    Identifier,
    IdentifierRef,
    Date,
    Uri,
    OneOf(&'static [&'static str]),
    Integer(i64, i64),
    Maximum,
    NodeId,
    Keys,
    Descendants,
}

/// A name with an optional prefix.
#[derive(Clone, Copy)]
pub struct Reference<'a> {
    pub text: &'a str,
    pub prefix: Option<&'a str>,
    pub name: &'a str,
}

impl<'a> Reference<'a> {
    pub fn new(text: &'a str) -> Self {
        let (prefix, name) = text.split_once(':').map_or((None, text), |(p, n)| (Some(p), n));
        Self { text, prefix, name }
    }

    pub(crate) fn is_well_formed(self) -> bool {
        is_identifier(self.name) && self.prefix.is_none_or(is_identifier)
    }
}

/// The steps of a schema node identifier, absolute or descendant (RFC 7950 section 6.5).
pub(crate) fn schema_nodeid(text: &str) -> impl Iterator<Item = Reference<'_>> {
    let text = text.trim();
    text.strip_prefix('/').unwrap_or(text).split('/').map(|step| Reference::new(step.trim()))
}

fn node_identifier(input: &str) -> IResult<&str, &str> {
    let name = take_while1(|c: char| c.is_ascii_alphanumeric() || "_-.:".contains(c));
    verify(name, |text: &str| Reference::new(text).is_well_formed()).parse(input)
}

fn spaced<'a>(
    text: &'static str,
) -> impl Parser<&'a str, Output = &'a str, Error = nom::error::Error<&'a str>> {
    delimited(multispace0, tag(text), multispace0)
}

/// Whether a leafref's path keeps to the subset of XPath that is allowed there.
pub(crate) fn is_path_arg(text: &str) -> bool {
    let predicate = || {
        let current = (tag("current"), spaced("("), spaced(")"), spaced("/"));
        let up = many1((tag(".."), spaced("/")));
        let key_expr = (current, up, separated_list1(spaced("/"), node_identifier));
        (spaced("["), node_identifier, spaced("="), key_expr, spaced("]"))
    };
    let steps = separated_list1(tag("/"), (node_identifier, many0(predicate())));
    let start = alt((tag("/"), recognize(many1(tag("../")))));
    all_consuming((multispace0, start, steps, multispace0)).parse(text).is_ok()
}

/// The lower and upper boundary of each part of a `range` or `length`.
pub(crate) fn range_arg(text: &str) -> Option<Vec<(&str, &str)>> {
    let digits = || take_while1(|c: char| c.is_ascii_digit());
    let number = || recognize((opt(one_of("+-")), digits(), opt((char('.'), digits()))));
    let hexadecimal = || recognize((opt(one_of("+-")), tag("0x"), hex_digit1));
    let boundary = || alt((tag("min"), tag("max"), hexadecimal(), number()));
    let part = (boundary(), opt(preceded(spaced(".."), boundary())));
    let parts = separated_list1(spaced("|"), part.map(|(low, high)| (low, high.unwrap_or(low))));
    let parsed = all_consuming(delimited(multispace0, parts, multispace0)).parse(text);
    parsed.ok().map(|(_, parts)| parts)
}

/// An integer boundary. Only a default may be hexadecimal, but vendors write ranges so too.
pub(crate) fn integer_boundary(text: &str) -> Option<i128> {
    match text.split_once("0x") {
        Some((sign, digits)) => i128::from_str_radix(&format!("{sign}{digits}"), 16).ok(),
        None => text.parse().ok(),
    }
}

/// Whether a `range` or `length` has a number with a plus, a zero or `0x` in front.
pub(crate) fn has_padded_number(text: &str) -> bool {
    let mut bounds = range_arg(text).into_iter().flatten().flat_map(|(low, high)| [low, high]);
    bounds.any(|bound| {
        matches!(
            bound.trim_start_matches('-').as_bytes(),
            [b'+', ..] | [b'0', b'0'..=b'9' | b'x', ..]
        )
    })
}

/// Whether no operator of an `if-feature` expression touches a parenthesis where `sep` belongs.
pub(crate) fn has_separated_operators(text: &str) -> bool {
    let is_edge = |c: char| c.is_whitespace() || c == '(' || c == ')';
    let ends_in = |part: &str| matches!(part.rsplit(is_edge).next(), Some("and" | "or" | "not"));
    let starts_with = |part: &str| matches!(part.split(is_edge).next(), Some("and" | "or"));
    !text.split('(').rev().skip(1).any(ends_in) && !text.split(')').skip(1).any(starts_with)
}

pub(crate) enum IfFeatureExpr<'a> {
    Feature(Reference<'a>),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl<'a> IfFeatureExpr<'a> {
    pub(crate) const MAX_DEPTH: usize = 32;

    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        let expr = terminated(|input| Self::expr(input, 0), multispace0);
        all_consuming(expr).parse(text).ok().map(|(_, expr)| expr)
    }

    pub(crate) fn is_too_deep(text: &'a str) -> bool {
        matches!(Self::expr(text, 0), Err(nom::Err::Failure(_)))
    }

    fn word(word: &'static str) -> impl Fn(&'a str) -> IResult<&'a str, &'a str> {
        move |input| {
            verify(preceded(multispace0, node_identifier), |w: &str| w == word).parse(input)
        }
    }

    fn expr(input: &'a str, depth: usize) -> IResult<&'a str, Self> {
        let one_or = |mut all: Vec<Self>, join: fn(Vec<Self>) -> Self| match all.len() {
            1 => all.remove(0),
            _ => join(all),
        };
        let term = separated_list1(Self::word("and"), |input| Self::factor(input, depth));
        separated_list1(Self::word("or"), term.map(|all| one_or(all, Self::All)))
            .map(|all| one_or(all, Self::Any))
            .parse(input)
    }

    fn factor(input: &'a str, depth: usize) -> IResult<&'a str, Self> {
        if depth > Self::MAX_DEPTH {
            let error = nom::error::Error::new(input, nom::error::ErrorKind::TooLarge);
            return Err(nom::Err::Failure(error));
        }
        alt((
            preceded(Self::word("not"), |input| Self::factor(input, depth + 1))
                .map(|inner| Self::Not(Box::new(inner))),
            delimited(spaced("("), |input| Self::expr(input, depth + 1), spaced(")")),
            preceded(multispace0, node_identifier).map(|text| Self::Feature(Reference::new(text))),
        ))
        .parse(input)
    }

    /// Calls `enabled` on every feature, even one that cannot change the result.
    pub(crate) fn evaluate(&self, enabled: &mut impl FnMut(Reference<'a>) -> bool) -> bool {
        match self {
            Self::Feature(feature) => enabled(*feature),
            Self::Not(inner) => !inner.evaluate(enabled),
            Self::All(all) => all.iter().fold(true, |result, each| each.evaluate(enabled) & result),
            Self::Any(all) => {
                all.iter().fold(false, |result, each| each.evaluate(enabled) | result)
            }
        }
    }
}

/// Whether the text is `YYYY-MM-DD`, and then whether the calendar has that day.
pub fn date_arg(text: &str) -> Option<bool> {
    let number = |part: &str, digits| {
        let is_digits = part.len() == digits && part.bytes().all(|byte| byte.is_ascii_digit());
        part.parse::<u32>().ok().filter(|_| is_digits)
    };
    let (year, rest) = text.split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    let (year, month, day) = (number(year, 4)?, number(month, 2)?, number(day, 2)?);
    let days = match month {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    Some((1..=days).contains(&day))
}

/// Whether the text has a scheme, and only characters of RFC 3986.
pub(crate) fn is_uri(text: &str) -> bool {
    let only = |part: &str, marks: &str| {
        part.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
    };
    text.split_once(':').is_some_and(|(scheme, rest)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && only(scheme, "+-.")
            && only(rest, "-._~:/?#[]@!$&'()*+,;=%")
    })
}

/// The word before each colon. In XPath a minus sign may touch it.
pub fn prefixes_in(text: &str) -> impl Iterator<Item = &str> {
    text.match_indices(':').filter_map(|(at, _)| {
        let word =
            text[..at].rsplit(|c: char| !c.is_ascii_alphanumeric() && !"_-.".contains(c)).next()?;
        Some(word.trim_start_matches(|c: char| !c.is_ascii_alphabetic() && c != '_'))
    })
}
