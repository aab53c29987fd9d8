//! The guidelines that the text of a module shows.

use foldhash::HashMap;
use yang_parser::__private::{Form, Keyword, Model, Report, Stmt, Understood, Unit};
use yang_parser::{Code, Diagnostic};
use yang_schema::{Builtin, Type, YangVersion};

/// The prefixes of the names of standard modules.
const STANDARD: [&str; 2] = ["ietf-", "iana-"];
const MAX_IDENTIFIER: usize = 64;

pub(super) fn is_standard(name: &str) -> bool {
    STANDARD.iter().any(|prefix| name.starts_with(prefix))
}

pub(super) fn is_example(name: &str) -> bool {
    name.starts_with("example-")
}

pub(super) fn check<'a>(model: Model<'_, 'a>, unit: &'a Unit, faults: &mut Vec<Diagnostic>) {
    check_names(unit.root(), faults);
    check_header(unit.root(), faults);
    check_linkage(model, unit, faults);
    check_prefixes(model, unit, faults);
    check_language(model, unit, faults);
    for statement in model.sources.names.meaningful(unit) {
        check_description(statement, faults);
        check_identifier(statement, faults);
        check_explicit_default(statement, faults);
        check_construct(model, statement, faults);
        check_type(model, statement, faults);
        super::layout::check_order(statement, faults);
    }
}

fn check_names(root: Stmt<'_>, faults: &mut Vec<Diagnostic>) {
    let name = root.argument();
    if !is_standard(name) && !is_example(name) {
        let message =
            "the name of a module in an IETF document starts with `ietf-`, `iana-` or `example-`";
        faults.report(Code::IetfModuleName, root.span(), message);
    }
    let wanted = format!("urn:ietf:params:xml:ns:yang:{name}");
    match root.find(Keyword::Namespace) {
        Some(namespace) if is_standard(name) && namespace.argument() != wanted => {
            faults.report(
                Code::IetfNamespace,
                namespace.span(),
                format!("the namespace should be `{wanted}`"),
            );
        }
        Some(namespace) if !is_standard(name) && namespace.argument().starts_with("urn:ietf:") => {
            faults.report(
                Code::IetfNamespace,
                namespace.span(),
                "`urn:ietf:` is for standard modules",
            );
        }
        _ => {}
    }
}

fn check_header(root: Stmt<'_>, faults: &mut Vec<Diagnostic>) {
    use Keyword::{Contact, Description, Organization, Reference, Revision};
    for keyword in [Organization, Contact, Description, Revision] {
        if root.find(keyword).is_none() {
            let message = format!("the {} has no `{}`", root.keyword_text(), keyword.name());
            faults.report(Code::IetfHeader, root.span(), message);
        }
    }
    for revision in root.all(Revision).filter(|revision| revision.find(Reference).is_none()) {
        faults.report(
            Code::IetfHeader,
            revision.span(),
            "this revision has no `reference` to its document",
        );
    }
    for revision in root.all(Revision).filter(|_| root.argument().starts_with("iana-")) {
        if revision.find(Description).is_none() {
            let message = "IANA says in a `description` what a revision has changed";
            faults.report(Code::IetfHeader, revision.span(), message);
        }
    }
    if let Some(description) = root.find(Description).filter(|_| is_standard(root.argument())) {
        let text = description.argument().split_whitespace().collect::<Vec<_>>().join(" ");
        if !text.contains("Copyright") || !text.contains("IETF Trust") {
            let message = "the description lacks the copyright notice of the IETF Trust";
            faults.report(Code::IetfHeader, description.keyword_span(), message);
        }
    }
}

fn check_linkage<'a>(model: Model<'_, 'a>, unit: &'a Unit, faults: &mut Vec<Diagnostic>) {
    let parts = model.sources.linked.units_of(unit.module).iter();
    for part in parts.filter(|_| !unit.file.is_submodule()) {
        // In YANG 1.0, another submodule may be the one that includes it.
        let include = unit.includes.iter().find(|(included, _)| *included == part.index);
        let (submodule, statement) = (&part.file, include.map_or(0, |&(_, statement)| statement));
        if let Some(date) = submodule.revision().filter(|&date| Some(date) > unit.file.revision()) {
            let message = format!(
                "`{}` has the revision {date}, which is newer than this module",
                submodule.name()
            );
            faults.report(Code::IetfSubmoduleRevision, Stmt::at(unit, statement).span(), message);
        }
    }
    let mut seen = HashMap::default();
    for statement in unit.root().children() {
        let (keyword, name) = (statement.keyword(), statement.argument());
        let first = matches!(keyword, Keyword::Import | Keyword::Deviation)
            .then(|| seen.insert(name, statement));
        let (code, message) = match (keyword, first.flatten()) {
            (Keyword::Import, Some(_)) => (Code::IetfImport, format!("`{name}` is imported twice")),
            (Keyword::Deviation, Some(_)) => {
                (Code::IetfConstruct, "one deviation for each target is enough".into())
            }
            // An import has no `reference` in YANG 1.0.
            (Keyword::Import, None)
                if is_standard(name)
                    && unit.version != YangVersion::V1
                    && statement.find(Keyword::Reference).is_none() =>
            {
                (Code::IetfImport, format!("the import of `{name}` has no `reference`"))
            }
            _ => continue,
        };
        let fault = faults.report(code, statement.span(), message);
        if let Some(first) = first.flatten() {
            fault.label(first.span(), "the first");
        }
    }
}

/// Section 3.6. A later revision of an import is not the one that the author had.
fn check_language<'a>(model: Model<'_, 'a>, unit: &'a Unit, faults: &mut Vec<Diagnostic>) {
    for prefix in unit.prefixes.iter().filter(|_| unit.version == YangVersion::V1) {
        let import = Stmt::at(unit, prefix.statement).parent();
        if let Some(import) = import.filter(|import| import.keyword() == Keyword::Import)
            && let Some(other) =
                prefix.module.and_then(|m| model.sources.linked.units_of(m).first())
            && other.version != YangVersion::V1
            && unit.file.revision().is_none_or(|date| other.file.revision() <= Some(date))
        {
            let message =
                format!("`{}` is YANG 1.1, so this file has to be too", import.argument());
            faults.report(Code::IetfImport, import.span(), message);
        }
    }
}

/// An earlier standard module, among those that are compiled, that has the same prefix.
fn namesake<'a>(model: Model<'_, 'a>, unit: &'a Unit) -> Option<&'a Unit> {
    let birth = |unit: &'a Unit| unit.root().all(Keyword::Revision).map(Stmt::argument).min();
    let prefix = unit.root().value_of(Keyword::Prefix)?;
    let others = model.sources.linked.units.iter();
    others.filter(|other| is_standard(other.file.name())).find(|&other| {
        other.file.name() != unit.file.name()
            && other.root().value_of(Keyword::Prefix) == Some(prefix)
            && birth(other).is_some_and(|date| birth(unit).is_none_or(|own| date < own))
    })
}

fn check_prefixes<'a>(model: Model<'_, 'a>, unit: &'a Unit, faults: &mut Vec<Diagnostic>) {
    let usual =
        |module| model.sources.linked.units_of(module).first()?.root().value_of(Keyword::Prefix);
    for prefix in &unit.prefixes {
        let (statement, name) = (Stmt::at(unit, prefix.statement), prefix.name.as_str());
        let Some(wanted) = prefix.module.and_then(usual) else { continue };
        let mut others = unit.prefixes.iter().filter(|other| other.statement != prefix.statement);
        let is_own = prefix.module == Some(unit.module);
        if is_own && is_example(unit.file.name()) && !name.starts_with("ex") {
            let message = "the prefix of an example module should start with `ex`";
            faults.report(Code::IetfPrefix, statement.span(), message);
        } else if is_own && let Some(other) = namesake(model, unit) {
            let message = format!("`{}` has this prefix already", other.file.name());
            faults.report(Code::IetfPrefix, statement.span(), message);
        } else if !is_own
            && name != wanted
            && !others
                .any(|other| other.name == wanted || other.module.and_then(usual) == Some(wanted))
        {
            let message = format!("the module's own prefix is `{wanted}`, and nothing else has it");
            faults.report(Code::IetfImport, statement.span(), message);
        }
    }
}

fn check_description(statement: Stmt<'_>, faults: &mut Vec<Diagnostic>) {
    use Keyword::*;
    let needs_one = match statement.keyword() {
        Action | Anydata | Anyxml | Augment | Choice | Container | Extension | Feature
        | Grouping | Identity | Leaf | LeafList | List | Notification | Rpc | Typedef => true,
        // A restriction only repeats names that are described where they are defined.
        Enum | Bit => {
            statement.parent().is_some_and(|ty| matches!(ty.argument(), "enumeration" | "bits"))
        }
        _ => false,
    };
    if needs_one && statement.value_of(Description).is_none_or(|text| text.trim().is_empty()) {
        let message = format!(
            "the {} `{}` has no description",
            statement.keyword_text(),
            statement.argument()
        );
        faults.report(Code::IetfDescription, statement.span(), message);
    }
}

/// A period after a digit is taken for that of a well-known name, such as 802.1x.
fn is_unconventional(name: &str) -> bool {
    name.contains(|c: char| c.is_ascii_uppercase() || c == '_')
        || name.as_bytes().windows(2).any(|pair| pair[1] == b'.' && !pair[0].is_ascii_digit())
}

fn check_identifier(statement: Stmt<'_>, faults: &mut Vec<Diagnostic>) {
    let (keyword, name) = (statement.keyword(), statement.argument());
    if !matches!(keyword.form(), Form::Identifier)
        || matches!(keyword, Keyword::Import | Keyword::Include | Keyword::BelongsTo)
    {
        return;
    }
    if name.len() > MAX_IDENTIFIER {
        let message = format!(
            "this identifier has {} characters; tools need only take {MAX_IDENTIFIER}",
            name.len()
        );
        faults.report(Code::IetfIdentifier, statement.span(), message);
    } else if is_unconventional(name)
        // These have the names of a registry's entries (rfc8407bis section 4.30.3).
        && !(matches!(keyword, Keyword::Identity | Keyword::Bit) && statement.owner.file.name().starts_with("iana-"))
    {
        let message = format!("`{name}` should have only lower-case letters, digits and hyphens");
        faults.report(Code::IetfIdentifier, statement.span(), message);
    }
}

fn check_explicit_default(statement: Stmt<'_>, faults: &mut Vec<Diagnostic>) {
    use Keyword::*;
    let is_default = matches!(
        (statement.keyword(), statement.argument()),
        (Config, "true")
            | (Mandatory | YinElement, "false")
            | (MaxElements, "unbounded")
            | (MinElements, "0")
            | (OrderedBy, "system")
            | (Status, "current")
    );
    if is_default && statement.parent().is_some_and(|p| !matches!(p.keyword(), Refine | Deviate)) {
        let message =
            format!("`{} {}` is the default", statement.keyword_text(), statement.argument());
        faults.report(Code::IetfExplicitDefault, statement.span(), message).advise("remove it");
    }
}

fn check_construct<'a>(model: Model<'_, 'a>, statement: Stmt<'a>, faults: &mut Vec<Diagnostic>) {
    let (unit, mut span) = (statement.owner, statement.keyword_span());
    let message = match statement.keyword() {
        Keyword::Anyxml if unit.version != YangVersion::V1 => {
            "use `anydata`, unless the content is markup (section 4.26.3)"
        }
        Keyword::Deviation if is_standard(unit.file.name()) => {
            "a standard module cannot have deviations (RFC 7950 7.20.3)"
        }
        Keyword::Prefixed
            if model.sources.names.understood(statement) == Some(Understood::YangData) =>
        {
            "use `structure` of RFC 8791 (rfc8407bis section 4.29)"
        }
        Keyword::Choice if is_decided_by_whens(statement) => {
            "each case has a `when` on the same node, so the choice adds nothing (rfc8407bis section 4.5)"
        }
        Keyword::Pattern
            if statement.argument().contains('\\') && !unit.file.source.is_from_yin() =>
        {
            span = statement.span();
            if !span.text().starts_with('"') {
                return;
            }
            "put a pattern with backslashes in single quotes (section 4.11.2)"
        }
        _ => return,
    };
    faults.report(Code::IetfConstruct, span, message);
}

fn check_type<'a>(model: Model<'_, 'a>, statement: Stmt<'a>, faults: &mut Vec<Diagnostic>) {
    fn takes_all(ty: Type<'_>) -> bool {
        ty.builtin() == Builtin::String && ty.range().is_none() && ty.patterns().next().is_none()
            || ty.members().any(takes_all)
    }
    let compiled = |statement| {
        let id = model.types.of(statement).filter(|&id| !model.types.is_faulty(id));
        id.map(|id| id.of(model.schema))
    };
    match statement.keyword() {
        Keyword::Typedef => {
            if let Some(default) = statement.find(Keyword::Default)
                && compiled(statement).is_some_and(|ty| ty.builtin() == Builtin::Identityref)
            {
                check_default_identity(default, faults);
            }
        }
        Keyword::Type if statement.argument() == "union" => {
            let members = compiled(statement).into_iter().flat_map(Type::members);
            let mut rest =
                statement.all(Keyword::Type).zip(members).skip_while(|&(_, ty)| !takes_all(ty));
            if let (Some((first, _)), Some((hidden, _))) = (rest.next(), rest.next()) {
                let message = format!(
                    "`{}` takes any text, so it should come after `{}` (section 4.11.4)",
                    first.argument(),
                    hidden.argument()
                );
                faults.report(Code::IetfConstruct, first.span(), message);
            }
        }
        _ => {}
    }
}

pub(super) fn check_default_identity(default: Stmt<'_>, faults: &mut Vec<Diagnostic>) {
    if !default.argument().contains(':') {
        let message = format!("the identity `{}` needs its module's prefix", default.argument());
        faults.report(Code::IetfPrefix, default.span(), message);
    }
}

/// Whether each case needs another value of one node, so that they exclude each other anyway.
fn is_decided_by_whens(choice: Stmt<'_>) -> bool {
    fn nodes(parent: Stmt<'_>) -> Vec<Stmt<'_>> {
        parent.children().filter(|child| child.keyword().defines_nodes()).collect()
    }
    fn test(case: Stmt<'_>) -> Option<(&str, &str)> {
        let when = match nodes(case)[..] {
            [only] if case.keyword() == Keyword::Case => {
                case.find(Keyword::When).or(only.find(Keyword::When))
            }
            _ => case.find(Keyword::When),
        };
        let (node, value) = when?.argument().split_once('=')?;
        let value = value.trim().strip_prefix(['"', '\''])?.strip_suffix(['"', '\''])?;
        let is_plain = !node.trim().contains([' ', '!', '<', '>', '[', '(']);
        (is_plain && !value.contains(['"', '\''])).then_some((node.trim(), value))
    }
    let tests: Option<Vec<_>> = nodes(choice).into_iter().map(test).collect();
    let tests = tests.unwrap_or_default();
    let values: foldhash::HashSet<_> = tests.iter().map(|(_, value)| value).collect();
    tests.len() > 1
        && values.len() == tests.len()
        && tests.iter().all(|(node, _)| *node == tests[0].0)
        && choice.value_of(Keyword::Mandatory) != Some("true")
        && choice.find(Keyword::Default).is_none()
}
