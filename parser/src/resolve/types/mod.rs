//! Compiles `type` and `typedef` statements, each once (RFC 7950 sections 7.3, 7.4 and 9).

mod items;
mod restrictions;

use foldhash::HashMap;
use yang_schema::__private::raw::{
    Form, LeafrefRow, Origin, PatternId, TypeId, TypeRow, TypedefRow,
};
use yang_schema::__private::xpath::{Expr, Function};
use yang_schema::{Builtin, YangVersion};

use super::Stmt;
use super::context::Context;
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::syntax::{Keyword, argument, grammar};

/// How many types a value may have to be tried against, through nested unions and leafrefs.
pub(super) const MAX_WEIGHT: u32 = 500;
/// How many typedefs a type may derive from.
const MAX_DERIVATIONS: u16 = 1000;
/// How many enums, bits, patterns, ranges, bases and members may be copied in all, as each derived
/// type and each use of a leafref has its own.
pub(super) const MAX_COPIED: usize = 4_000_000;
/// What a type counts for without any of those.
pub(super) const ROW_SIZE: usize = 4;

#[derive(Default)]
pub struct Types<'a> {
    by_statement: HashMap<Origin, TypeId>,
    builtins: HashMap<Builtin, TypeId>,
    /// Patterns that many modules repeat are compiled once.
    patterns: HashMap<(&'a str, bool), PatternId>,
    /// So are their ranges and lengths, unless each type has to know its own statement.
    ranges: Option<HashMap<PlainRange<'a>, TypeId>>,
    /// For each row of the table of types.
    pub(super) facts: Vec<Facts<'a>>,
    copied: usize,
}

/// A `type` statement with nothing but a `range` or `length`.
#[derive(PartialEq, Eq, Hash)]
struct PlainRange<'a> {
    name: &'a str,
    typedef: Option<Origin>,
    keyword: Keyword,
    argument: &'a str,
}

/// What only the compiler needs to know of a type.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts<'a> {
    /// The `default` of the nearest typedef that has one.
    pub(super) default: Option<Stmt<'a>>,
    /// A fault in it has been reported, so no value can be judged by it.
    pub(super) is_faulty: bool,
    pub(super) has_leafref: bool,
    /// The number of types inside it.
    pub(super) weight: u32,
    derivations: u16,
}

impl<'a> Types<'a> {
    pub(super) fn share_ranges(&mut self) {
        self.ranges = Some(HashMap::default());
    }

    /// The `default` of the type's nearest typedef that has one.
    pub fn default_of(&self, ty: TypeId) -> Option<Stmt<'a>> {
        self.facts[ty.index()].default
    }

    /// Whether a fault in the type has been reported.
    pub fn is_faulty(&self, ty: TypeId) -> bool {
        self.facts[ty.index()].is_faulty
    }

    /// Whether there is room for a copy of a type. That there is none is reported once.
    pub(super) fn afford_copy(
        &mut self,
        row: &TypeRow,
        by: Stmt<'_>,
        faults: &mut Vec<Diagnostic>,
    ) -> bool {
        if self.copied > MAX_COPIED {
            return false;
        }
        let ranges = row.range.as_ref().map_or(0, |range| range.parts.len());
        self.copied += ROW_SIZE + ranges + row.items.len() + row.patterns.len();
        self.copied += row.bases.len() + row.members.len();
        if self.copied > MAX_COPIED {
            let message =
                format!("derived types and leafrefs repeat more than {MAX_COPIED} parts of types");
            faults.report(Code::LimitExceeded, by.span(), message);
        }
        self.copied <= MAX_COPIED
    }

    /// The type that a `type` or `typedef` statement was compiled to.
    pub fn of(&self, statement: Stmt<'_>) -> Option<TypeId> {
        self.by_statement.get(&statement.origin()).copied()
    }
}

/// A type that is not in the table yet.
struct Draft<'a> {
    row: TypeRow,
    facts: Facts<'a>,
}

impl Draft<'_> {
    fn faulty() -> Self {
        Self {
            row: TypeRow::new(Builtin::String),
            facts: Facts { is_faulty: true, ..Facts::default() },
        }
    }
}

impl<'a> Context<'a> {
    fn add_type(&mut self, mut draft: Draft<'a>) -> TypeId {
        draft.row.items.shrink_to_fit();
        self.tables.types.push(draft.row);
        self.types.facts.push(draft.facts);
        TypeId::new(self.tables.types.len() - 1)
    }

    /// The typedefs that this one derives from have to be compiled first.
    pub(super) fn compile_typedef(&mut self, statement: Stmt<'a>) {
        let mut draft =
            statement.find(Keyword::Type).map_or_else(Draft::faulty, |ty| self.derive(ty));
        let (module, name) = (statement.owner.module, statement.argument());
        draft.row.typedef = Some(Box::new(TypedefRow {
            name: self.intern(name),
            module,
            top_level: statement.parent().is_some_and(|parent| parent.index == 0),
            status: statement.status(),
            default: statement.find(Keyword::Default).map(|found| self.intern_prose(found)),
            docs: self.docs(statement),
            extensions: self.extensions(statement),
        }));
        draft.row.origin = Some(statement.origin());
        draft.row.units = self.name_in(statement, Keyword::Units).or(draft.row.units);
        draft.row.form = standard_form(self.linked.name(module), name).unwrap_or(draft.row.form);
        draft.facts.default = statement.find(Keyword::Default).or(draft.facts.default);
        let id = self.add_type(draft);
        self.types.by_statement.insert(statement.origin(), id);
    }

    pub(super) fn compile_type(&mut self, statement: Stmt<'a>) -> TypeId {
        if statement.children().all(|child| child.keyword() == Keyword::Prefixed) {
            if let Some(builtin) =
                Builtin::named(statement.argument()).filter(|&b| specification(b).is_none())
            {
                if let Some(&id) = self.types.builtins.get(&builtin) {
                    return id;
                }
                let id =
                    self.add_type(Draft { row: TypeRow::new(builtin), facts: Facts::default() });
                self.types.builtins.insert(builtin, id);
                return id;
            }
            if let Some(id) =
                self.names.target(statement).and_then(|typedef| self.types.of(typedef))
            {
                return id;
            }
        }
        let range = self.plain_range(statement);
        let shared = || self.types.ranges.as_ref()?.get(range.as_ref()?).copied();
        self.types.of(statement).or_else(shared).unwrap_or_else(|| {
            let (faults, draft) = (self.faults.len(), self.derive(statement));
            let id = self.add_type(draft);
            self.types.by_statement.insert(statement.origin(), id);
            // A fault is reported at each place that has it.
            if let (Some(ranges), Some(range)) = (&mut self.types.ranges, range)
                && self.faults.len() == faults
            {
                ranges.insert(range, id);
            }
            id
        })
    }

    fn plain_range(&self, statement: Stmt<'a>) -> Option<PlainRange<'a>> {
        // The schema keeps no prose of a restriction.
        let is_prose =
            |s: &Stmt<'a>| matches!(s.keyword(), Keyword::Description | Keyword::Reference);
        let mut inside = statement.descendants().filter(|inner| !is_prose(inner));
        let only = inside.next().filter(|_| inside.next().is_none())?;
        matches!(only.keyword(), Keyword::Range | Keyword::Length).then(|| PlainRange {
            name: statement.argument(),
            typedef: self.names.target(statement).map(Stmt::origin),
            keyword: only.keyword(),
            argument: only.argument(),
        })
    }

    fn derive(&mut self, statement: Stmt<'a>) -> Draft<'a> {
        let base = self.names.target(statement).and_then(|typedef| self.types.of(typedef));
        let mut draft = match (Builtin::named(statement.argument()), base) {
            (Some(builtin), _) => self.specify(builtin, statement),
            (None, Some(base)) => self.inherit(base, statement),
            (None, None) => Draft::faulty(),
        };
        draft.row.origin = Some(statement.origin());
        if !draft.facts.is_faulty {
            self.restrict(&mut draft, statement);
        }
        draft
    }

    fn inherit(&mut self, base: TypeId, statement: Stmt<'a>) -> Draft<'a> {
        let (row, facts) = (&self.tables.types[base.index()], self.types.facts[base.index()]);
        if facts.derivations == MAX_DERIVATIONS {
            let message = format!("this type derives from more than {MAX_DERIVATIONS} typedefs");
            self.faults.report(Code::LimitExceeded, statement.span(), message);
            return Draft::faulty();
        } else if !self.types.afford_copy(row, statement, self.faults) {
            return Draft::faulty();
        }
        let row = TypeRow { base: Some(base), typedef: None, restricts: false, ..row.clone() };
        Draft { row, facts: Facts { derivations: facts.derivations + 1, ..facts } }
    }

    /// A built-in type with the statements that it cannot do without.
    fn specify(&mut self, builtin: Builtin, statement: Stmt<'a>) -> Draft<'a> {
        let mut draft = Draft { row: TypeRow::new(builtin), facts: Facts::default() };
        let Some(keyword) = specification(builtin) else { return draft };
        let Some(first) = statement.find(keyword) else {
            if statement.find(Keyword::Unknown).is_none() {
                let message = format!("type {builtin} needs a `{}` statement", keyword.name());
                self.faults.report(Code::MissingStatement, statement.span(), message);
            }
            return Draft::faulty();
        };
        match builtin {
            Builtin::Decimal64 => match first.argument().parse() {
                Ok(digits @ 1..=18) => draft.row.fraction_digits = digits,
                _ => return Draft::faulty(),
            },
            Builtin::Identityref => {
                draft.row.bases = self.bases(statement);
                draft.facts.is_faulty = draft.row.bases.is_empty();
            }
            Builtin::Leafref => {
                let Some(path) = self.xpath(first) else { return Draft::faulty() };
                if !argument::is_path_arg(first.argument()) {
                    let mut message = String::from(
                        "a path has only `../` in front, names with `/` and no space between them, \
                         and predicates like `[key = current()/../leaf]`",
                    );
                    self.tables.xpaths[path.index()].expr.walk(&mut |expr| match expr {
                        Expr::Call(function, _) if *function != Function::Current => {
                            let name = function.name();
                            message = format!("no version of YANG allows `{name}()` in a path");
                        }
                        _ => {}
                    });
                    self.faults.report(Code::IrregularArgument, first.span(), message);
                }
                draft.row.leafref = Some(LeafrefRow { path, target: None, target_type: None });
                draft.facts.has_leafref = true;
            }
            Builtin::Union => return self.union(draft, statement),
            _ => draft.row.items = self.define_items(statement, keyword),
        }
        draft
    }

    fn union(&mut self, mut draft: Draft<'a>, statement: Stmt<'a>) -> Draft<'a> {
        for member in statement.all(Keyword::Type) {
            let id = self.compile_type(member);
            let (builtin, facts) =
                (self.tables.types[id.index()].builtin, self.types.facts[id.index()]);
            if member.owner.version == YangVersion::V1
                && matches!(builtin, Builtin::Empty | Builtin::Leafref)
            {
                grammar::needs_1_1(member, &format!("type {builtin} in a union"), self.faults);
            }
            draft.row.members.push(id);
            draft.facts.is_faulty |= facts.is_faulty;
            draft.facts.has_leafref |= facts.has_leafref;
            draft.facts.weight += 1 + facts.weight;
            if draft.facts.weight > MAX_WEIGHT {
                let message =
                    format!("this union has more than {MAX_WEIGHT} members, nested ones included");
                self.faults.report(Code::LimitExceeded, statement.span(), message);
                return Draft::faulty();
            }
        }
        draft
    }

    fn restrict(&mut self, draft: &mut Draft<'a>, statement: Stmt<'a>) {
        use Builtin::{Binary, Bits, Enumeration, InstanceIdentifier, Leafref};
        let (builtin, is_derived) = (draft.row.builtin, draft.row.base.is_some());
        let has_length = matches!(builtin, Builtin::String | Binary);
        for child in statement.children().filter(|child| Keyword::Type.allows(child.keyword())) {
            match child.keyword() {
                Keyword::Range if builtin.bounds().is_some() && !has_length => {
                    self.restrict_range(draft, child)
                }
                Keyword::Length if has_length => self.restrict_range(draft, child),
                Keyword::Pattern if builtin == Builtin::String => self.add_pattern(draft, child),
                Keyword::RequireInstance if matches!(builtin, Leafref | InstanceIdentifier) => {
                    if builtin == Leafref && child.owner.version == YangVersion::V1 {
                        grammar::needs_1_1(child, "`require-instance` on a leafref", self.faults);
                    }
                    draft.row.require_instance = child.argument() != "false";
                }
                keyword if Some(keyword) == specification(builtin) && !is_derived => {}
                keyword
                    if Some(keyword) == specification(builtin)
                        && matches!(builtin, Enumeration | Bits) =>
                {
                    if !draft.row.restricts {
                        self.restrict_items(draft, statement, keyword);
                    }
                }
                keyword => {
                    let derived =
                        if Some(keyword) == specification(builtin) { "a derived " } else { "" };
                    let message =
                        format!("`{}` does not apply to {derived}type {builtin}", keyword.name());
                    self.faults.report(Code::InvalidRestriction, child.keyword_span(), message);
                }
            }
        }
    }
}

/// The substatement that a built-in type needs.
fn specification(builtin: Builtin) -> Option<Keyword> {
    Some(match builtin {
        Builtin::Decimal64 => Keyword::FractionDigits,
        Builtin::Enumeration => Keyword::Enum,
        Builtin::Bits => Keyword::Bit,
        Builtin::Leafref => Keyword::Path,
        Builtin::Identityref => Keyword::Base,
        Builtin::Union => Keyword::Type,
        _ => return None,
    })
}

fn standard_form(module: &str, typedef: &str) -> Option<Form> {
    Some(match (module, typedef) {
        ("ietf-inet-types", "ipv6-address") => Form::Ipv6Address,
        ("ietf-inet-types", "ipv6-address-and-prefix") => Form::Ipv6AddressAndPrefix,
        ("ietf-inet-types", "ipv4-prefix") => Form::Ipv4Prefix,
        ("ietf-inet-types", "ipv6-prefix") => Form::Ipv6Prefix,
        ("ietf-inet-types", "domain-name")
        | ("ietf-yang-types", "phys-address" | "mac-address" | "hex-string" | "uuid") => {
            Form::Lowercase
        }
        _ => return None,
    })
}
