//! Binds each reference to a typedef, grouping, identity, feature or extension to its definition
//! (RFC 7950 sections 5.4, 5.5 and 6.2.1).

mod extensions;
mod features;

use foldhash::HashMap;
use yang_schema::__private::raw::{ModuleId, Origin};
use yang_schema::{Builtin, Status, YangVersion};

pub use extensions::Understood;
pub(super) use features::Features;
pub use features::absent_module;

use super::Stmt;
use super::graph::Dependencies;
use super::link::{Linked, Unit};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::syntax::argument::{self, IfFeatureExpr, Reference};
use crate::syntax::{Keyword, grammar};

pub struct Names<'a> {
    pub(super) linked: &'a Linked,
    /// The top-level definitions of each module.
    top_level: Vec<HashMap<(Keyword, &'a str), Stmt<'a>>>,
    /// The definition that each `type`, `uses`, `base` and extension statement names.
    targets: HashMap<Origin, Origin>,
    /// Those that were taken out of `targets`, as they lie on a cycle.
    cyclic: HashMap<Origin, Origin>,
    /// Every typedef, grouping, identity and feature, after those that it depends on.
    pub(super) definitions: Vec<Stmt<'a>>,
    if_features: Vec<Stmt<'a>>,
}

impl<'a> Names<'a> {
    /// `None` for a built-in type, and for a reference whose fault has been reported.
    pub fn target(&self, reference: Stmt<'a>) -> Option<Stmt<'a>> {
        self.targets.get(&reference.origin()).map(|&target| self.linked.statement(target))
    }

    /// Every definition that a statement names, on a cycle or not.
    pub(super) fn named_by(&self, statement: Stmt<'a>) -> Vec<Stmt<'a>> {
        if statement.keyword() != Keyword::IfFeature {
            let cyclic = || self.cyclic.get(&statement.origin()).map(|&o| self.linked.statement(o));
            return self.target(statement).or_else(cyclic).into_iter().collect();
        }
        let mut features = Vec::new();
        if let Some(expr) = IfFeatureExpr::parse(statement.argument()) {
            expr.evaluate(&mut |Reference { prefix, name, .. }| {
                let module = statement.module_for(prefix, &mut Vec::new());
                features.extend(module.and_then(|m| self.top_level(m, Keyword::Feature, name)));
                true
            });
        }
        features
    }

    /// The statements of a file that mean what YANG says: not those inside other extensions.
    pub fn meaningful(&self, unit: &'a Unit) -> Vec<Stmt<'a>> {
        let (mut all, mut pending) = (Vec::new(), vec![unit.root()]);
        while let Some(statement) = pending.pop() {
            all.push(statement);
            let is_opaque = matches!(statement.keyword(), Keyword::Prefixed | Keyword::Unknown);
            if !is_opaque || self.understood(statement).is_some() {
                pending.extend(statement.children());
            }
        }
        all
    }

    /// The top-level definitions of a kind, without those that repeat a name.
    pub(super) fn firsts(&self, module: ModuleId, kind: Keyword) -> impl Iterator<Item = Stmt<'a>> {
        let all = self.linked.body(module).filter(move |statement| statement.keyword() == kind);
        all.filter(move |&found| self.top_level(module, kind, found.argument()) == Some(found))
    }

    pub(crate) fn top_level(
        &self,
        module: ModuleId,
        kind: Keyword,
        name: &'a str,
    ) -> Option<Stmt<'a>> {
        self.top_level[module.index()].get(&(kind, name)).copied()
    }
}

impl<'a> Stmt<'a> {
    /// The module that a prefix in this statement stands for; its own if there is no prefix.
    pub(crate) fn module_for(
        self,
        prefix: Option<&'a str>,
        faults: &mut Vec<Diagnostic>,
    ) -> Option<ModuleId> {
        let Some(prefix) = prefix else { return Some(self.owner.module) };
        let declared = self.owner.prefix(prefix);
        if declared.is_none() {
            self.report_unknown_prefix(prefix, faults);
        }
        declared?.module
    }

    pub(in crate::resolve) fn report_unknown_prefix<'f>(
        self,
        prefix: &'a str,
        faults: &'f mut Vec<Diagnostic>,
    ) -> &'f mut Diagnostic {
        let is_keyword =
            self.keyword() == Keyword::Prefixed && self.keyword_text().starts_with(prefix);
        let span = if is_keyword { self.keyword_span() } else { self.span_within(prefix) };
        (faults.report(Code::UnknownPrefix, span, format!("the prefix `{prefix}` is not declared")))
            .advise("import the module that it stands for")
            .suggest(prefix, self.owner.prefixes.iter().map(|known| &known.name))
    }

    /// The status that this statement gives itself.
    pub fn status(self) -> Status {
        self.find(Keyword::Status).map_or(Status::Current, Self::as_status)
    }

    pub(in crate::resolve) fn as_status(self) -> Status {
        match self.argument() {
            "deprecated" => Status::Deprecated,
            "obsolete" => Status::Obsolete,
            _ => Status::Current,
        }
    }
}

pub(super) fn bind<'a>(linked: &'a Linked, faults: &mut Vec<Diagnostic>) -> Names<'a> {
    let names = Names {
        linked,
        top_level: vec![HashMap::default()],
        targets: HashMap::default(),
        cyclic: HashMap::default(),
        definitions: Vec::new(),
        if_features: Vec::new(),
    };
    let mut binder = Binder { names, faults, scope: Vec::new(), dependencies: Dependencies::new() };
    linked.module_ids().for_each(|module| binder.collect(module));
    for unit in &linked.units {
        unit.root().children().for_each(|statement| binder.walk(statement, None));
    }
    let Binder { mut names, dependencies, .. } = binder;
    let describe = |origin| {
        let definition = linked.statement(origin);
        format!("{} `{}`", definition.keyword_text(), definition.argument())
    };
    let sorted = dependencies.sort(Code::DefinitionCycle, describe, faults);
    for reference in sorted.broken {
        names.cyclic.extend(names.targets.remove_entry(&reference.origin()));
    }
    names.definitions = sorted.order.into_iter().map(|origin| linked.statement(origin)).collect();
    names
}

struct Binder<'a, 'f> {
    names: Names<'a>,
    faults: &'f mut Vec<Diagnostic>,
    /// The nested typedefs and groupings that the statement at hand can see, outermost first.
    scope: Vec<Stmt<'a>>,
    dependencies: Dependencies<'a, Origin>,
}

impl<'a> Binder<'a, '_> {
    fn collect(&mut self, module: ModuleId) {
        use Keyword::{Extension, Feature, Grouping, Identity, Typedef};
        let mut definitions = HashMap::default();
        for statement in self.names.linked.body(module) {
            if matches!(statement.keyword(), Typedef | Grouping | Identity | Feature | Extension) {
                let first = *definitions
                    .entry((statement.keyword(), statement.argument()))
                    .or_insert(statement);
                if first != statement {
                    self.report_clash(first, statement);
                }
            }
        }
        self.names.top_level.push(definitions);
    }

    fn report_clash(&mut self, first: Stmt<'a>, again: Stmt<'a>) {
        let (kind, name) = (again.keyword_text(), again.argument());
        let depth = |statement: Stmt<'a>| statement.ancestors().count();
        // In two files one prefix can stand for two modules.
        let means_the_same = || {
            let module = |s: Stmt<'a>, prefix| s.owner.prefix(prefix).map(|known| known.module);
            let told = again.descendants().filter(|inner| !inner.keyword().is_prose());
            let mut prefixes = told.flat_map(|inner| argument::prefixes_in(inner.argument()));
            first.reads_like(again) && prefixes.all(|p| module(first, p) == module(again, p))
        };
        let (code, message) = if depth(first) == depth(again) {
            let code =
                if means_the_same() { Code::RepeatedDefinition } else { Code::DuplicateDefinition };
            (code, format!("the {kind} `{name}` is defined twice"))
        } else {
            (Code::ShadowedDefinition, format!("the {kind} `{name}` hides one of an outer scope"))
        };
        self.faults.report(code, again.span(), message).label(first.span(), "the other definition");
    }

    fn nested(&self, kind: Keyword, name: &str) -> Option<Stmt<'a>> {
        self.scope
            .iter()
            .rfind(|found| found.keyword() == kind && found.argument() == name)
            .copied()
    }

    /// `within` is the nearest definition round the statement.
    fn walk(&mut self, statement: Stmt<'a>, mut within: Option<Stmt<'a>>) {
        let reference = || Reference::new(statement.argument());
        let is_builtin = || Builtin::named(statement.argument()).is_some();
        match statement.keyword() {
            Keyword::Typedef | Keyword::Grouping | Keyword::Identity | Keyword::Feature => {
                if statement.keyword() == Keyword::Typedef && is_builtin() {
                    let message =
                        format!("`{}` is the name of a built-in type", statement.argument());
                    self.faults.report(Code::ShadowedDefinition, statement.span(), message);
                }
                self.dependencies.add(statement.origin());
                within = Some(statement);
            }
            Keyword::Type if is_builtin() => {}
            Keyword::Type => self.refer(statement, Keyword::Typedef, reference(), within),
            Keyword::Uses => self.refer(statement, Keyword::Grouping, reference(), within),
            Keyword::Base => self.refer(statement, Keyword::Identity, reference(), within),
            Keyword::IfFeature => self.if_feature(statement, within),
            Keyword::Prefixed if !self.extension(statement) => return,
            Keyword::Unknown => return,
            _ => {}
        }
        let outer = self.scope.len();
        for child in statement.children() {
            let (kind, name) = (child.keyword(), || child.argument());
            if matches!(kind, Keyword::Typedef | Keyword::Grouping) {
                let module = child.owner.module;
                if let Some(first) =
                    self.nested(kind, name()).or(self.names.top_level(module, kind, name()))
                {
                    self.report_clash(first, child);
                }
                self.scope.push(child);
            }
        }
        statement.children().for_each(|child| self.walk(child, within));
        self.scope.truncate(outer);
    }

    fn if_feature(&mut self, statement: Stmt<'a>, within: Option<Stmt<'a>>) {
        let Some(expr) = IfFeatureExpr::parse(statement.argument()) else {
            let (code, message) = if IfFeatureExpr::is_too_deep(statement.argument()) {
                let most = IfFeatureExpr::MAX_DEPTH;
                (Code::LimitExceeded, format!("the expression nests more than {most} deep"))
            } else {
                let form = "names of features, joined by `and`, `or`, `not` and parentheses";
                (Code::InvalidArgument, format!("expected {form}"))
            };
            self.faults.report(code, statement.span(), message);
            return;
        };
        if statement.owner.version == YangVersion::V1
            && !Reference::new(statement.argument()).is_well_formed()
        {
            grammar::needs_1_1(statement, "an expression in `if-feature`", self.faults);
        }
        if !argument::has_separated_operators(statement.argument()) {
            let message = "`and` and `or` need white space on both sides, and `not` after it";
            self.faults.report(Code::IrregularArgument, statement.span(), message);
        }
        expr.evaluate(&mut |feature| {
            self.refer(statement, Keyword::Feature, feature, within);
            true
        });
        self.names.if_features.push(statement);
    }

    fn refer(
        &mut self,
        from: Stmt<'a>,
        kind: Keyword,
        reference: Reference<'a>,
        within: Option<Stmt<'a>>,
    ) {
        let Some(target) = self.look_up(from, kind, reference) else { return };
        self.names.targets.insert(from.origin(), target.origin());
        if let Some(within) = within.filter(|within| within.keyword() == kind) {
            self.dependencies.depend(within.origin(), target.origin(), from);
        }
        if target.owner.module != from.owner.module {
            return;
        }
        let (name, status) = (reference.name, target.status());
        if status > Status::Current {
            let own = std::iter::once(from)
                .chain(from.ancestors())
                .map(Stmt::status)
                .max()
                .unwrap_or(status);
            if own < status {
                let message =
                    format!("a {own} definition refers to the {status} {} `{name}`", kind.name());
                self.faults
                    .report(Code::StatusConflict, from.span(), message)
                    .label(target.span(), "defined here");
            }
        }
        if !self.names.linked.sees(from.owner, target.owner) {
            let message = format!(
                "`{name}` is in `{}`, which this file does not include",
                target.owner.file.name()
            );
            self.faults
                .report(Code::MissingInclude, from.span(), message)
                .label(target.span(), "defined here");
        }
    }

    fn look_up(
        &mut self,
        from: Stmt<'a>,
        kind: Keyword,
        reference: Reference<'a>,
    ) -> Option<Stmt<'a>> {
        // The grammar has reported a malformed name.
        let Reference { text, prefix, name } = Some(reference).filter(|r| r.is_well_formed())?;
        let module = from.module_for(prefix, self.faults)?;
        let is_own = module == from.owner.module;
        let found =
            self.nested(kind, name).filter(|_| is_own).or(self.names.top_level(module, kind, name));
        if found.is_some() || self.names.linked.module(module).is_incomplete {
            return found;
        }
        let (code, noun, span) = match kind {
            Keyword::Typedef => (Code::UnknownType, "type", from.span()),
            Keyword::Grouping => (Code::UnknownGrouping, "grouping", from.span()),
            Keyword::Identity => (Code::UnknownIdentity, "identity", from.span()),
            Keyword::Feature => (Code::UnknownFeature, "feature", from.span_within(text)),
            _ => (Code::UnknownExtension, "extension", from.keyword_span()),
        };
        let message = format!("`{}` defines no {noun} `{name}`", self.names.linked.name(module));
        let candidates = match self.faults.is_flooded() {
            true => Vec::new(),
            false => self.candidates(from.owner, kind, prefix, name),
        };
        let fault = self.faults.report(code, span, message);
        fault.lacks_in(module).suggest(text, &candidates);
        if let Some(same) = candidates.iter().filter(|c| Reference::new(c).name == name).min() {
            fault.advise(format!("did you mean `{same}`?"));
        }
        None
    }

    /// What might have been meant: any name under the prefix, or this name under any prefix.
    fn candidates(
        &self,
        unit: &Unit,
        kind: Keyword,
        prefix: Option<&str>,
        name: &'a str,
    ) -> Vec<String> {
        let written = |name: &str| prefix.map_or(name.into(), |prefix| format!("{prefix}:{name}"));
        let module = prefix.and_then(|prefix| unit.prefix(prefix)?.module).unwrap_or(unit.module);
        let nested = self.scope.iter().filter(|_| module == unit.module);
        let defined = self.names.top_level[module.index()].values().chain(nested);
        let mut all: Vec<_> =
            defined.filter(|d| d.keyword() == kind).map(|d| written(d.argument())).collect();
        let has_name = |module| self.names.top_level(module, kind, name).is_some();
        let elsewhere = unit.prefixes.iter().filter(|prefix| prefix.module.is_some_and(has_name));
        all.extend(elsewhere.map(|prefix| format!("{}:{name}", prefix.name)));
        all.extend(
            Builtin::ALL.iter().filter(|_| kind == Keyword::Typedef).map(|b| b.name().into()),
        );
        all
    }
}
