//! Checks statements against the table of keywords. No name is resolved here.

use yang_schema::__private::lexical::is_identifier;
use yang_schema::YangVersion;

use super::argument::{self, Form, Reference};
use super::{File, Keyword, Statement};
use crate::diagnostic::{Code, Diagnostic, Report};

/// Checks a statement and all below it, but for what is inside extensions: only the extension
/// says what its substatements mean.
pub(crate) fn check<O: AsRef<File>>(
    statement: Statement<'_, O>,
    version: YangVersion,
    faults: &mut Vec<Diagnostic>,
) {
    match statement.keyword() {
        Keyword::Prefixed if Reference::new(statement.keyword_text()).is_well_formed() => {}
        Keyword::Prefixed | Keyword::Unknown => {
            let text = statement.keyword_text();
            let message = format!("`{text}` is not a YANG keyword");
            (faults.report(Code::UnknownKeyword, statement.keyword_span(), message))
                .suggest(text, Keyword::ALL.iter().map(|keyword| keyword.name()));
        }
        keyword => {
            check_argument(statement, keyword.form(), version, faults);
            check_substatements(statement, version, faults);
            if matches!(keyword, Keyword::Module | Keyword::Submodule) {
                check_order(statement, faults);
            }
        }
    }
}

fn check_substatements<O: AsRef<File>>(
    statement: Statement<'_, O>,
    version: YangVersion,
    faults: &mut Vec<Diagnostic>,
) {
    let parent = statement.keyword();
    let mut seen = 0u128;
    let mut has_nodes = false;
    for child in statement.children() {
        check(child, version, faults);
        let keyword = child.keyword();
        let is_repeat = seen & (1 << keyword as u8) != 0;
        seen |= 1 << keyword as u8;
        has_nodes |= keyword.defines_nodes();
        if matches!(keyword, Keyword::Prefixed | Keyword::Unknown) {
            continue;
        }
        let (outer, inner) = (parent.name(), keyword.name());
        let Some(cardinality) = parent.cardinality(keyword) else {
            let is_definition = keyword.defines_nodes() || !is_property(keyword);
            let code =
                if is_definition { Code::UnexpectedStatement } else { Code::MisplacedProperty };
            faults.report(
                code,
                child.keyword_span(),
                format!("`{inner}` cannot stand in `{outer}`"),
            );
            continue;
        };
        if version < cardinality.since {
            needs_1_1(child, &format!("`{inner}` in `{outer}`"), faults);
        } else if is_repeat {
            match (cardinality.repeats_since, statement.find(keyword)) {
                (Some(since), _) if version < since => {
                    needs_1_1(child, &format!("a second `{inner}`"), faults);
                }
                (None, Some(first)) => report_repeat(first, child, faults),
                _ => {}
            }
        }
    }
    // A misspelt keyword is most likely the one that is missing.
    if seen & (1 << Keyword::Unknown as u8) != 0 {
        return;
    }
    for missing in parent.required().iter().filter(|&&keyword| seen & (1 << keyword as u8) == 0) {
        let message = format!("`{}` needs a `{}` statement", parent.name(), missing.name());
        faults.report(Code::MissingStatement, statement.span(), message);
    }
    if !has_nodes
        && matches!(parent, Keyword::Input | Keyword::Output | Keyword::Augment | Keyword::List)
    {
        let message = format!("`{}` has to define at least one node", parent.name());
        faults.report(Code::EmptyStatement, statement.span(), message);
    }
}

/// Whether ignoring the statement loses no definition.
fn is_property(keyword: Keyword) -> bool {
    keyword.required().is_empty()
        && !keyword.allows(Keyword::Status)
        && !matches!(keyword, Keyword::Include | Keyword::Refine | Keyword::Deviate)
}

pub(crate) fn report_repeat<O: AsRef<File>>(
    first: Statement<'_, O>,
    again: Statement<'_, O>,
    faults: &mut Vec<Diagnostic>,
) {
    let keyword = first.keyword();
    let is_note = keyword.is_prose() || matches!(keyword, Keyword::Status | Keyword::Units);
    let is_bare = first.children().chain(again.children()).next().is_none();
    let is_harmless = is_note || (is_bare && first.argument() == again.argument());
    let code = if is_harmless { Code::RepeatedProperty } else { Code::RepeatedStatement };
    let message = format!("`{}` may stand only once here", first.keyword_text());
    faults.report(code, again.keyword_span(), message).label(first.keyword_span(), "the first");
}

pub(crate) fn needs_1_1<'f, O: AsRef<File>>(
    statement: Statement<'_, O>,
    what: &str,
    faults: &'f mut Vec<Diagnostic>,
) -> &'f mut Diagnostic {
    (faults.report(Code::NeedsYang11, statement.span(), format!("{what} needs YANG 1.1")))
        .advise("add `yang-version 1.1;` to the module")
}

/// RFC 7950 section 7.1: header, linkage, meta, revision and body statements, in that order.
fn check_order<O: AsRef<File>>(root: Statement<'_, O>, faults: &mut Vec<Diagnostic>) {
    use Keyword::*;
    let part = |statement: Statement<'_, O>| match statement.keyword() {
        YangVersion | Namespace | Prefix | BelongsTo => 0,
        Import | Include => 1,
        Organization | Contact | Description | Reference => 2,
        Revision => 3,
        _ => 4,
    };
    let mut furthest: Option<Statement<'_, O>> = None;
    for child in root.children().filter(|child| root.keyword().allows(child.keyword())) {
        match furthest {
            Some(before) if part(child) < part(before) => {
                let (early, late) = (child.keyword_text(), before.keyword_text());
                let message = format!("`{early}` has to come before `{late}`");
                (faults.report(Code::StatementOrder, child.keyword_span(), message))
                    .label(before.keyword_span(), "this belongs to a later part of the module");
            }
            Some(before) if part(child) == part(before) => {}
            _ => furthest = Some(child),
        }
    }
}

pub(crate) fn check_argument<O: AsRef<File>>(
    statement: Statement<'_, O>,
    form: Form,
    version: YangVersion,
    faults: &mut Vec<Diagnostic>,
) {
    let keyword = match statement.keyword() {
        Keyword::Prefixed => statement.keyword_text(),
        keyword => keyword.name(),
    };
    match (form, statement.has_argument()) {
        (Form::Nothing, false) | (Form::Text, true) => return,
        (Form::Nothing, true) => {
            let message = format!("`{keyword}` takes no argument");
            faults.report(Code::IrregularArgument, statement.span(), message);
            return;
        }
        (_, false) => {
            let message = format!("`{keyword}` needs an argument");
            faults.report(Code::InvalidArgument, statement.span(), message);
            return;
        }
        _ => {}
    }
    let text = statement.argument();
    if let Err((code, wanted)) = argument_fault(statement, form, text) {
        let message = format!("the argument of `{keyword}` has to be {wanted}");
        let fault = faults.report(code, statement.span(), message);
        if let Form::OneOf(words) = form {
            fault.suggest(text, words);
        }
    } else if version == YangVersion::V1
        && matches!(form, Form::Identifier)
        && text.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"))
    {
        needs_1_1(statement, "an identifier that starts with `xml`", faults);
    }
}

/// The error says what the argument has to be.
fn argument_fault<O: AsRef<File>>(
    statement: Statement<'_, O>,
    form: Form,
    text: &str,
) -> Result<(), (Code, String)> {
    let require =
        |holds: bool, code, wanted: &str| if holds { Ok(()) } else { Err((code, wanted.into())) };
    let (invalid, irregular) = (Code::InvalidArgument, Code::IrregularArgument);
    let is_nodeid = |text| argument::schema_nodeid(text).all(Reference::is_well_formed);
    let integer = |least: i64, most: i64| match text.parse::<i64>() {
        Ok(number) if (least..=most).contains(&number) => require(
            number.to_string() == text || least < 0 && text == "-0",
            irregular,
            "written without `+` or leading zeros",
        ),
        _ => Err((invalid, format!("an integer from {least} to {most}"))),
    };
    match form {
        Form::Nothing | Form::Text => Ok(()),
        Form::Identifier => require(
            is_identifier(text),
            invalid,
            "an identifier: an ASCII letter or `_`, then letters, digits, `_`, `-` and `.`",
        ),
        Form::IdentifierRef => require(
            Reference::new(text).is_well_formed(),
            invalid,
            "a name, with or without a prefix",
        ),
        Form::Date => match argument::date_arg(text) {
            Some(exists) => require(exists, irregular, "a day of the calendar"),
            None => require(false, invalid, "a date of the form YYYY-MM-DD"),
        },
        Form::Uri => require(argument::is_uri(text), irregular, "a URI"),
        Form::OneOf(words) if words.contains(&text) => Ok(()),
        Form::OneOf(words) => Err((invalid, format!("`{}`", words.join("` or `")))),
        Form::Integer(least, most) => integer(least, most),
        Form::Maximum if text == "unbounded" => Ok(()),
        Form::Maximum => integer(1, u32::MAX.into()),
        Form::NodeId => {
            require(is_nodeid(text), invalid, "a path of node names")?;
            let is_top_level = statement.parent().is_some_and(|parent| parent.parent().is_none());
            let wanted =
                if is_top_level { "a path from `/`" } else { "a path that has no `/` in front" };
            require(text.trim_start().starts_with('/') == is_top_level, irregular, wanted)?;
            require(!text.contains(char::is_whitespace), irregular, "free of white space")
        }
        Form::Keys | Form::Descendants => {
            let is_item = |item: &str| match form {
                Form::Keys => Reference::new(item).is_well_formed(),
                _ => {
                    !item.starts_with('/')
                        && argument::schema_nodeid(item).all(Reference::is_well_formed)
                }
            };
            let is_list = !text.trim().is_empty() && text.split_ascii_whitespace().all(is_item);
            require(is_list, invalid, "leaves of the list, with spaces between them")?;
            require(text.trim() == text, irregular, "free of white space at either end")
        }
    }
}
