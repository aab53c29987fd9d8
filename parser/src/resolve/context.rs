//! The tables under construction, and the small pieces that every kind of definition has.

use foldhash::HashMap;
use yang_schema::__private::raw::{
    Docs, ErrorInfo, ExtensionRow, IdentityId, ModuleId, Name, Origin, Prose, ScopeId, Tables,
    XPathId, XPathRow,
};
use yang_schema::__private::xpath::{self, ErrorKind, Expr, Function};
use yang_schema::YangVersion;

use super::Stmt;
use super::link::Linked;
use super::names::{Features, Names};
use super::types::Types;
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::syntax::argument::Reference;
use crate::syntax::{Keyword, grammar, typography};

pub(super) struct Context<'a> {
    pub(super) linked: &'a Linked,
    pub(super) names: &'a Names<'a>,
    pub(super) features: Features,
    pub(super) faults: &'a mut Vec<Diagnostic>,
    pub(super) tables: Tables,
    pub(super) types: Types<'a>,
    pub(super) identities: HashMap<Origin, IdentityId>,
    interned: HashMap<&'a str, Name>,
    /// The statements whose arguments become [`Tables::prose`], once there is memory to spare.
    pub(super) prose: Vec<Origin>,
    /// For each statement.
    prose_of: Vec<Option<Prose>>,
    xpaths: HashMap<Origin, Option<XPathId>>,
}

impl<'a> Context<'a> {
    pub(super) fn new(
        names: &'a Names<'a>,
        features: Features,
        faults: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            linked: names.linked,
            names,
            features,
            faults,
            tables: Tables::default(),
            types: Types::default(),
            identities: HashMap::default(),
            interned: HashMap::default(),
            prose: Vec::new(),
            prose_of: vec![None; names.linked.statement_count()],
            xpaths: HashMap::default(),
        }
    }

    pub(super) fn intern(&mut self, text: &'a str) -> Name {
        *self.interned.entry(text).or_insert_with(|| Name::new(self.tables.names.push(text)))
    }

    pub(super) fn intern_prose(&mut self, statement: Stmt<'a>) -> Prose {
        *self.prose_of[statement.origin().index()].get_or_insert_with(|| {
            self.prose.push(statement.origin());
            Prose::new(self.prose.len() - 1)
        })
    }

    /// The argument of a substatement, interned.
    pub(super) fn name_in(&mut self, statement: Stmt<'a>, keyword: Keyword) -> Option<Name> {
        statement.value_of(keyword).map(|text| self.intern(text))
    }

    pub(super) fn principal(&self, module: ModuleId) -> ModuleId {
        self.linked.module(module).principal
    }

    pub(super) fn docs(&mut self, statement: Stmt<'a>) -> Docs {
        let mut prose = |keyword| statement.find(keyword).map(|found| self.intern_prose(found));
        Docs { description: prose(Keyword::Description), reference: prose(Keyword::Reference) }
    }

    pub(super) fn error_info(&mut self, statement: Stmt<'a>) -> ErrorInfo {
        ErrorInfo {
            message: self.name_in(statement, Keyword::ErrorMessage),
            app_tag: self.name_in(statement, Keyword::ErrorAppTag),
        }
    }

    /// The extensions on a statement, but for those that become annotations or nodes.
    pub(super) fn extensions(&mut self, statement: Stmt<'a>) -> Vec<ExtensionRow> {
        let names = self.names;
        let kept =
            statement.all(Keyword::Prefixed).filter(|&found| names.understood(found).is_none());
        kept.map(|found| self.extension(found)).collect()
    }

    pub(super) fn extension(&mut self, statement: Stmt<'a>) -> ExtensionRow {
        ExtensionRow {
            module: self
                .names
                .target(statement)
                .map(|definition| self.principal(definition.owner.module)),
            keyword: self.intern(Reference::new(statement.keyword_text()).name),
            argument: statement.has_argument().then(|| self.intern(statement.argument())),
            substatements: statement.children().map(|child| self.extension(child)).collect(),
        }
    }

    /// The argument of a `must`, `when` or `path`, parsed once however often it is used.
    pub(super) fn xpath(&mut self, statement: Stmt<'a>) -> Option<XPathId> {
        if let Some(&known) = self.xpaths.get(&statement.origin()) {
            return known;
        }
        let expr = statement.has_argument().then(|| self.parse_xpath(statement)).flatten();
        let id = expr.map(|expr| {
            let (text, scope) =
                (self.intern(statement.argument()), ScopeId::new(statement.owner.index));
            self.tables.xpaths.push(XPathRow {
                text,
                expr,
                scope,
                origin: Some(statement.origin()),
            });
            XPathId::new(self.tables.xpaths.len() - 1)
        });
        self.xpaths.insert(statement.origin(), id);
        id
    }

    /// Also those that no node ends up with, as a deviation replaces them or a grouping is empty.
    pub(super) fn compile_every_argument(&mut self) {
        let (linked, names) = (self.linked, self.names);
        for statement in linked.named_units().flat_map(|unit| names.meaningful(unit)) {
            match statement.keyword() {
                Keyword::Must | Keyword::When => _ = self.xpath(statement),
                Keyword::Type => _ = self.compile_type(statement),
                _ => {}
            }
        }
    }

    fn parse_xpath(&mut self, statement: Stmt<'a>) -> Option<Expr> {
        let (text, scope) = (statement.argument(), &self.tables.scopes[statement.owner.index]);
        let error = match xpath::parse_mistyped(text, &|prefix| scope.resolve(prefix)) {
            Ok((expr, mistyped)) => {
                if let Some(error) = mistyped {
                    let span = statement.span_within(first_word(&text[error.offset..]));
                    self.faults.report(Code::MistypedXPath, span, error.message);
                }
                expr.walk(&mut |inner| match inner {
                    Expr::Call(function, _)
                        // No version allows it in a path, which is reported with the type.
                        if function.is_new_in_1_1()
                            && statement.keyword() != Keyword::Path
                            && statement.owner.version == YangVersion::V1 =>
                    {
                        grammar::needs_1_1(
                            statement,
                            &format!("`{}()`", function.name()),
                            self.faults,
                        );
                    }
                    _ => {}
                });
                return Some(expr);
            }
            Err(error) => error,
        };
        let rest = &text[error.offset..];
        let culprit = first_word(rest);
        if let Some(odd) = rest.chars().next().filter(|&c| typography::is_odd(c)) {
            let message = format!("{} has no meaning in XPath", typography::name(odd));
            (self.faults.report(
                Code::PastedCharacter,
                statement.span_within(&rest[..odd.len_utf8()]),
                message,
            ))
            .advise("use straight quotes and plain spaces");
            return None;
        }
        match &error.kind {
            // The import that failed has been reported.
            ErrorKind::UnknownPrefix(prefix) if statement.owner.prefix(prefix).is_some() => {}
            ErrorKind::UnknownPrefix(prefix) => {
                statement.report_unknown_prefix(&rest[..prefix.len()], self.faults);
            }
            ErrorKind::UnknownFunction(name) => {
                (self.faults.report(
                    Code::InvalidXPath,
                    statement.span_within(culprit),
                    &error.message,
                ))
                .suggest(name, Function::ALL.iter().map(|function| function.name()));
            }
            ErrorKind::TooDeep => {
                self.faults.report(Code::LimitExceeded, statement.span(), error.message);
            }
            ErrorKind::Syntax => {
                self.faults.report(
                    Code::InvalidXPath,
                    statement.span_within(culprit),
                    error.message,
                );
            }
        }
        None
    }
}

fn first_word(xpath: &str) -> &str {
    xpath.split([' ', '\t', '\n', '(', '/']).next().unwrap_or(xpath)
}
