//! Excuses the fatal faults that nothing in the schema depends on.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{Origin, TypeId};

use super::{Resolved, Stmt};
use crate::diagnostic::{Class, Diagnostic, is_always_fatal};
use crate::resolve::{Purpose, Understood};
use crate::source::{Source, Span};
use crate::syntax::Keyword;
use crate::syntax::argument::prefixes_in;

/// Where the statements of some files start, in order.
struct Starts(HashMap<*const Source, Vec<(usize, Origin)>>);

impl Starts {
    /// The statement at a place. A submodule that two revisions include has it twice.
    fn at(&self, span: &Span) -> impl Iterator<Item = Origin> {
        let all = self.0.get(&Arc::as_ptr(&span.source)).map_or(&[][..], Vec::as_slice);
        let before = &all[..all.partition_point(|&(start, _)| start <= span.range.start)];
        let last = before.chunk_by(|a, b| a.0 == b.0).next_back();
        last.into_iter().flatten().map(|&(_, origin)| origin)
    }
}

fn may_be_excused(fault: &Diagnostic) -> bool {
    fault.class() == Class::Fatal && !is_always_fatal(fault.code()) && fault.span().is_some()
}

impl<'a> Resolved<'a> {
    pub(in crate::resolve) fn excuse_unused(&mut self, purpose: Purpose) {
        if !self.faults.iter().any(may_be_excused) {
            return;
        }
        let (starts, in_use) = (self.starts(), self.in_use(purpose));
        let is_unused = |span: &Span| {
            starts.at(span).next().is_some()
                && starts.at(span).all(|origin| !in_use[origin.index()])
        };
        let mut faulty = HashSet::default();
        for fault in self.faults.iter_mut().filter(|fault| may_be_excused(fault)) {
            if fault.spans().all(is_unused) {
                faulty.extend(fault.spans().flat_map(|span| starts.at(span)));
                fault.excuse();
            }
        }
        self.withdraw_typedefs(faulty, &in_use);
    }

    fn starts(&self) -> Starts {
        let spans = self.faults.iter().filter(|f| may_be_excused(f)).flat_map(Diagnostic::spans);
        let mut files: HashMap<_, _> =
            spans.map(|span| (Arc::as_ptr(&span.source), Vec::new())).collect();
        let place = |statement: Stmt<'a>| statement.keyword_span().in_original();
        for root in self.sources.linked.units.iter().map(|unit| unit.root()) {
            if let Some(starts) = files.get_mut(&Arc::as_ptr(&place(root).source)) {
                let all = std::iter::once(root).chain(root.descendants());
                starts.extend(
                    all.map(|statement| (place(statement).range.start, statement.origin())),
                );
            }
        }
        files.values_mut().for_each(|starts| starts.sort_unstable());
        Starts(files)
    }

    /// For each statement, whether the schema depends on it.
    fn in_use(&self, purpose: Purpose) -> Vec<bool> {
        let (linked, names) = (self.sources.linked, self.sources.names);
        let removed =
            if purpose == Purpose::DrawGroupings { HashSet::default() } else { self.removed() };
        let mut in_use = vec![false; linked.statement_count()];
        let (mut pending, mut prefixes) = (Vec::new(), HashSet::default());
        for unit in &linked.units {
            in_use[unit.root().origin().index()] = true;
            pending.extend(unit.root().children().filter(|&top| self.is_asked_for(top, purpose)));
        }
        while let Some(statement) = pending.pop() {
            if removed.contains(&statement.origin()) {
                // They may be why it is removed.
                pending.extend(statement.all(Keyword::IfFeature));
            } else if !std::mem::replace(&mut in_use[statement.origin().index()], true) {
                let is_definition =
                    |s: &Stmt<'a>| matches!(s.keyword(), Keyword::Typedef | Keyword::Grouping);
                pending.extend(statement.children().filter(|child| !is_definition(child)));
                pending.extend(names.named_by(statement));
                if !statement.keyword().is_prose() {
                    let texts = [statement.keyword_text(), statement.argument()];
                    let used = texts.into_iter().flat_map(prefixes_in);
                    prefixes.extend(used.map(|prefix| (statement.owner.index, prefix)));
                }
            }
        }
        for top in linked.units.iter().flat_map(|unit| unit.root().children()) {
            let is_used = |prefix| prefixes.contains(&(top.owner.index, prefix));
            match top.keyword() {
                // The schema has their names, whether anything refers to them or not.
                Keyword::Identity | Keyword::Feature => in_use[top.origin().index()] = true,
                Keyword::Import if top.value_of(Keyword::Prefix).is_none_or(is_used) => {
                    let all = std::iter::once(top).chain(top.descendants());
                    all.for_each(|statement| in_use[statement.origin().index()] = true);
                }
                _ => {}
            }
        }
        in_use
    }

    /// Whether a top-level statement is needed even if nothing refers to it.
    fn is_asked_for(&self, top: Stmt<'a>, purpose: Purpose) -> bool {
        use Keyword::*;
        let is_named = self.sources.linked.module(top.owner.module).is_named;
        let is_implemented = top.owner.module.of(&self.schema).is_implemented();
        match (top.keyword(), self.sources.names.understood(top)) {
            (_, Some(Understood::Annotation)) => true,
            (Typedef | Grouping, _) => is_named && purpose == Purpose::DrawGroupings,
            (Identity | Feature | Extension | Import, _) => is_named,
            (Augment | Deviation | Prefixed, _) => is_implemented,
            (keyword, _) => is_implemented || !keyword.defines_nodes(),
        }
    }

    /// The nodes and types that features and deviations take away, wherever they are used.
    fn removed(&self) -> HashSet<Origin> {
        let sources = &self.sources;
        let (mut removed, mut kept) = (HashSet::default(), HashSet::default());
        for node in self.schema.nodes() {
            let Some(statement) = sources.statement(node) else { continue };
            let written_type = node.ty().and_then(|_| statement.find(Keyword::Type));
            if sources.absence(node).is_some() {
                removed.insert(statement.origin());
            } else if node.ty().is_some_and(|ty| self.types.is_faulty(ty.raw_id())) {
                // A leafref can take its type from a node that is removed.
                return HashSet::default();
            } else {
                removed.extend(written_type.map(Stmt::origin));
                kept.extend(sources.property(node, Keyword::Type).map(Stmt::origin));
                kept.insert(statement.origin());
            }
        }
        removed.retain(|origin| !kept.contains(origin));
        removed
    }

    /// A module does not offer an unused typedef that could not be compiled as it was written.
    fn withdraw_typedefs(&mut self, mut faulty: HashSet<Origin>, in_use: &[bool]) {
        let (names, mut withdrawn) = (self.sources.names, HashSet::<TypeId>::default());
        for &definition in &names.definitions {
            let is_faulty = |statement: Stmt<'a>| faulty.contains(&statement.origin());
            let ty = self.types.of(definition).filter(|_| !in_use[definition.origin().index()]);
            if let Some(ty) = ty
                && (self.types.is_faulty(ty)
                    || is_faulty(definition)
                    || definition
                        .descendants()
                        .any(|s| is_faulty(s) || names.target(s).is_some_and(is_faulty)))
            {
                faulty.insert(definition.origin());
                withdrawn.insert(ty);
            }
        }
        for module in &mut self.schema.tables_mut().modules {
            module.typedefs.retain(|ty| !withdrawn.contains(ty));
        }
    }
}
