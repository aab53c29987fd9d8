//! `range`, `length` and `pattern` (RFC 7950 sections 9.2.4, 9.4.4 and 9.4.5).

use yang_schema::__private::lexical::Regex;
use yang_schema::__private::raw::{ErrorInfo, PatternId, PatternRow, RangeRow};
use yang_schema::{Builtin, Decimal64};

use super::{Context, Draft, Stmt};
use crate::diagnostic::{Code, Report};
use crate::syntax::{Keyword, argument};

type Parts = Vec<(i128, i128)>;

impl<'a> Context<'a> {
    pub(super) fn restrict_range(&mut self, draft: &mut Draft<'a>, statement: Stmt<'a>) {
        let all = draft.row.builtin.bounds().into_iter().collect();
        let base: Parts = draft.row.range.as_ref().map_or(all, |range| range.parts.clone());
        let mut parts = match read_parts(draft, &base, statement.argument()) {
            Ok(parts) => parts,
            Err((part, message)) => {
                self.faults.report(Code::InvalidRange, statement.span_within(part), message);
                draft.facts.is_faulty = true;
                return;
            }
        };
        let keyword = statement.keyword_text();
        if argument::has_padded_number(statement.argument()) {
            let message =
                format!("the numbers of a {keyword} are decimal, without `+` or leading zeros");
            self.faults.report(Code::IrregularArgument, statement.span(), message);
        }
        if parts.windows(2).any(|pair| pair[0].1 >= pair[1].0) {
            let message =
                format!("the parts of a {keyword} have to be disjoint and in ascending order");
            self.faults.report(Code::InvalidRestriction, statement.span(), message);
            parts = joined(parts, 0);
        }
        let allowed = joined(base, 1);
        let overlaps = |&(low, high): &(i128, i128)| {
            allowed.iter().map(move |b| (low.max(b.0), high.min(b.1)))
        };
        let narrowed: Parts =
            parts.iter().flat_map(overlaps).filter(|(low, high)| low <= high).collect();
        if narrowed != parts {
            let base = statement.parent().map_or("", Stmt::argument);
            let message = format!("this {keyword} allows values that `{base}` does not");
            self.faults.report(Code::InvalidRestriction, statement.span(), message);
        }
        if !narrowed.is_empty() {
            draft.row.range = Some(RangeRow { parts: narrowed, error: self.error_info(statement) });
            draft.row.restricts = true;
        }
    }

    pub(super) fn add_pattern(&mut self, draft: &mut Draft<'a>, statement: Stmt<'a>) {
        let (text, error) = (self.names.pattern_text(statement), self.error_info(statement));
        let key = (text, statement.find(Keyword::Modifier).is_some());
        let is_plain = error == ErrorInfo::default();
        draft.row.restricts = true;
        if let Some(&known) = self.types.patterns.get(&key).filter(|_| is_plain) {
            draft.row.patterns.push(known);
            return;
        }
        match Regex::new(text) {
            Ok((regex, tolerated)) => {
                let id = PatternId::new(self.tables.patterns.len());
                self.tables.patterns.push(PatternRow { regex, invert: key.1, error });
                draft.row.patterns.push(id);
                if let Some(fault) = tolerated {
                    self.faults.report(Code::IrregularPattern, statement.span(), fault.to_string());
                } else if is_plain {
                    self.types.patterns.insert(key, id);
                }
            }
            Err(fault) => {
                let code =
                    if fault.is_limit() { Code::LimitExceeded } else { Code::InvalidPattern };
                self.faults.report(code, statement.span(), fault.to_string());
            }
        }
    }
}

/// The error has the faulty piece of the text, and what is wrong with it.
fn read_parts<'t>(
    draft: &Draft<'_>,
    base: &Parts,
    text: &'t str,
) -> Result<Parts, (&'t str, String)> {
    let (builtin, digits) = (draft.row.builtin, draft.row.fraction_digits);
    let boundary = |text: &'t str| {
        let number = match text {
            "min" => base.first().map(|part| part.0),
            "max" => base.last().map(|part| part.1),
            _ if builtin != Builtin::Decimal64 => {
                argument::integer_boundary(text).filter(|n| n.unsigned_abs() < 1 << 100)
            }
            _ => text
                .parse::<Decimal64>()
                .ok()
                .and_then(|decimal| decimal.scaled(digits))
                .map(i128::from),
        };
        number.ok_or_else(|| match builtin {
            Builtin::Decimal64 => {
                (text, format!("`{text}` is not a decimal64 with {digits} fraction digits"))
            }
            _ => (text, format!("`{text}` is not an integer of at most 64 bits")),
        })
    };
    let malformed =
        || (text, "expected values or ranges such as `1..10 | 20 | 30..max`".to_owned());
    let part = |(low, high)| match (boundary(low)?, boundary(high)?) {
        (least, most) if least > most => {
            Err((low, format!("the lower bound {low} exceeds the upper bound {high}")))
        }
        part => Ok(part),
    };
    argument::range_arg(text).ok_or_else(malformed)?.into_iter().map(part).collect()
}

/// Sorts the parts, and joins those that are at most `gap` apart.
fn joined(mut parts: Parts, gap: i128) -> Parts {
    parts.sort_unstable();
    parts.dedup_by(|next, last| {
        let touches = next.0 <= last.1 + gap;
        if touches {
            last.1 = last.1.max(next.1);
        }
        touches
    });
    parts
}
