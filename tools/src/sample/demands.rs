//! What conditions ask of a string, as patterns and a length. One walk then meets them together
//! with those of its type.

use yang_schema::__private::lexical::Regex;
use yang_schema::__private::methods::*;
use yang_schema::__private::xpath::{Comparison, Expr, Function};
use yang_schema::{Builtin, Type};

use super::strings::{Language, MAX_LENGTH, Taken};
use super::values::lengths;

const ANY: &str = r"[\s\S]";

pub(super) enum Demand {
    /// With whether it is inverted.
    Pattern(String, bool),
    Length(usize, usize),
}

/// The pattern that matches only this text.
fn escaped(text: &str) -> String {
    let each = |c| r"\|.?*+(){}[]^-".contains(c).then_some('\\').into_iter().chain([c]);
    text.chars().flat_map(each).collect()
}

/// The lengths that are less than, equal to or greater than a number, as a comparison allows.
fn length(comparison: Comparison, number: f64, truth: bool) -> Option<Demand> {
    use Comparison::*;
    let (floor, ceiling) = (number.floor() as usize, number.ceil() as usize);
    Some(match (comparison, truth) {
        (Equal, true) | (NotEqual, false) => Demand::Length(ceiling, floor),
        (Less, true) | (GreaterOrEqual, false) => Demand::Length(0, ceiling.checked_sub(1)?),
        (LessOrEqual, true) | (Greater, false) => Demand::Length(0, floor),
        (Greater, true) | (LessOrEqual, false) => Demand::Length(floor.checked_add(1)?, usize::MAX),
        (GreaterOrEqual, true) | (Less, false) => Demand::Length(ceiling, usize::MAX),
        (Equal, false) | (NotEqual, true) => return None,
    })
}

/// The pattern of the strings for which a function that cuts them yields `part`.
fn with_part(function: Function, arguments: &[Expr], part: &str) -> Option<String> {
    let (size, part) = (part.chars().count(), escaped(part));
    let skipped = |start: f64| format!("{ANY}{{{}}}", (start as usize).saturating_sub(1));
    Some(match (function, arguments) {
        (Function::SubstringBefore, [_, Expr::Literal(mark)]) => {
            format!("{part}{}{ANY}*", escaped(mark))
        }
        (Function::SubstringAfter, [_, Expr::Literal(mark)]) => {
            let first = escaped(&mark.chars().next()?.to_string());
            format!("[^{first}]*{}{part}", escaped(mark))
        }
        (Function::Substring, [_, Expr::Number(start), Expr::Number(count)])
            if *count as usize == size =>
        {
            format!("{}{part}{ANY}*", skipped(*start))
        }
        (Function::Substring, [_, Expr::Number(start), ..]) => skipped(*start) + &part,
        _ => return None,
    })
}

/// What it takes for an expression to be `truth`, and of which operand. `None` is the context node.
pub(super) fn demand(expr: &Expr, truth: bool) -> Option<(Option<&Expr>, Demand)> {
    use Comparison::*;
    let (comparison, function, arguments, other) = match expr {
        Expr::Call(function, arguments) => {
            let [operand, Expr::Literal(text)] = &arguments[..] else { return None };
            let pattern = match function {
                Function::StartsWith => format!("{}{ANY}*", escaped(text)),
                Function::Contains => format!("{ANY}*{}{ANY}*", escaped(text)),
                Function::ReMatch => text.to_string(),
                _ => return None,
            };
            return Some((Some(operand), Demand::Pattern(pattern, !truth)));
        }
        Expr::Compare(comparison, both) => match &**both {
            [Expr::Call(function, arguments), other] => (*comparison, *function, arguments, other),
            [other, Expr::Call(function, arguments)] => {
                let mirrored = match comparison {
                    Less => Greater,
                    LessOrEqual => GreaterOrEqual,
                    Greater => Less,
                    GreaterOrEqual => LessOrEqual,
                    Equal | NotEqual => *comparison,
                };
                (mirrored, *function, arguments, other)
            }
            _ => return None,
        },
        _ => return None,
    };
    let demand = match (function, comparison, other) {
        (Function::StringLength, _, Expr::Number(number)) => length(comparison, *number, truth)?,
        (_, Equal | NotEqual, Expr::Literal(part)) => {
            Demand::Pattern(with_part(function, arguments, part)?, (comparison == Equal) != truth)
        }
        _ => return None,
    };
    Some((arguments.first(), demand))
}

/// A text that meets the demands, and the patterns and lengths of a type that is no union.
pub(super) fn meeting(demands: &[Demand], ty: Type<'_>, seed: u64) -> Option<String> {
    let (mut asked, mut least, mut most) = (Vec::new(), 0, MAX_LENGTH);
    for demand in demands {
        match demand {
            Demand::Pattern(text, is_inverted) => {
                asked.push((Regex::new(text).ok()?.0, *is_inverted));
            }
            Demand::Length(low, high) => (least, most) = (least.max(*low), most.min(*high)),
        }
    }
    let own = ty.patterns().map(|pattern| (&pattern.raw().regex, pattern.is_inverted()));
    let asked = asked.iter().map(|(regex, is_inverted)| (regex, *is_inverted));
    let mut language = Language::new(own.collect::<Vec<_>>().into_iter().chain(asked))?;
    let all = if ty.builtin() == Builtin::String { lengths(ty) } else { vec![(1, MAX_LENGTH)] };
    // A walk takes all the room that it has before it turns to an ending that is demanded.
    let mut bounds = [16, 24, 40, MAX_LENGTH].into_iter().flat_map(|room| {
        all.iter().map(move |&(low, high)| (low.max(least), high.min(most).min(room)))
    });
    bounds.find_map(|bounds| language.string(bounds, seed, &mut Taken::default()))
}
