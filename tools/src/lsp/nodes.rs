//! Which statements name which schema nodes. Only the compiled schema can tell.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashSet;
use yang_parser::__private::{File, Keyword, Model, Purpose, Reference, Request, Stmt, examine};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::Origin;
use yang_schema::__private::xpath::{Event, NodeTest, Site};
use yang_schema::{Node, Type};

use crate::written::{Held, Shelf};

/// Each statement that names a node called `name`, with the statement of that node, when these
/// files are compiled together.
pub(super) fn links(shelf: &mut Shelf, files: &[Arc<File>], name: &str) -> Vec<(Held, Held)> {
    let request = Request { named: files, features: &BTreeMap::new(), purpose: Purpose::Lint };
    let found: Vec<_> = examine(&mut shelf.library, &request, &mut Vec::new(), |model, _| {
        let mut search = Search { model, name, seen: HashSet::default(), found: Vec::new() };
        search.top_level();
        model.schema.nodes().for_each(|node| search.node(node));
        let place = |statement: Stmt<'_>| (statement.owner.file.clone(), statement.offset());
        search.found.into_iter().map(|pair| pair.map(place)).collect()
    });
    let mut held = |(file, offset): (Arc<File>, usize)| {
        let written = shelf.written(&file);
        Held::new(&written, written.entry_at(offset))
    };
    found.into_iter().map(|[user, node]| (held(user), held(node))).collect()
}

struct Search<'s, 'm, 'a> {
    model: Model<'m, 'a>,
    name: &'s str,
    seen: HashSet<[Origin; 2]>,
    found: Vec<[Stmt<'a>; 2]>,
}

impl<'m, 'a> Search<'_, 'm, 'a> {
    fn note(&mut self, user: Stmt<'a>, node: Node<'_>) {
        if node.name() == self.name
            && let Some(statement) = self.model.sources.statement(node)
            && self.seen.insert([user.origin(), statement.origin()])
        {
            self.found.push([user, statement]);
        }
    }

    fn top_level(&mut self) {
        let units = self.model.sources.linked.named_units();
        for top in units.flat_map(|unit| unit.root().children()) {
            if matches!(top.keyword(), Keyword::Augment | Keyword::Deviation | Keyword::Prefixed) {
                self.descend(top, top.argument(), self.model.schema.root());
            }
        }
    }

    /// Follows a schema node identifier (RFC 7950 section 6.5).
    fn descend(&mut self, user: Stmt<'a>, path: &str, mut node: Node<'m>) {
        if !path.contains(self.name) {
            return;
        }
        let linked = self.model.sources.linked;
        for step in path.split('/').map(str::trim).filter(|step| !step.is_empty()) {
            let Reference { prefix, name, .. } = Reference::new(step);
            let module = prefix.and_then(|prefix| user.owner.prefix(prefix)?.module);
            let module = linked.name(module.unwrap_or(user.owner.module));
            // The nodes of a grouping are in the module that uses it.
            let namesakes = node.children().filter(|child| child.name() == name);
            let Some(child) = namesakes.min_by_key(|child| child.module().name() != module) else {
                return;
            };
            node = child;
            self.note(user, node);
        }
    }

    fn node(&mut self, node: Node<'m>) {
        let sources = self.model.sources;
        for list in
            sources.properties(node, Keyword::Key).chain(sources.properties(node, Keyword::Unique))
        {
            list.argument().split_whitespace().for_each(|path| self.descend(list, path, node));
        }
        if let Some(parent) = node.parent() {
            for uses in sources.brought_by(node).filter(|via| via.keyword() == Keyword::Uses) {
                let mut changes =
                    uses.all(Keyword::Refine).chain(uses.all(Keyword::Augment)).peekable();
                if changes.peek().is_some() && sources.brought_by(parent).all(|via| via != uses) {
                    changes.for_each(|change| self.descend(change, change.argument(), parent));
                }
            }
        }
        node.musts().for_each(|must| self.expression(Site::of_must(node, must)));
        node.whens().for_each(|when| self.expression(Site::of_when(node, when)));
        let mut types: Vec<Type<'m>> = node.ty().into_iter().collect();
        while let Some(ty) = types.pop() {
            match ty.leafref() {
                Some(leafref) => {
                    self.expression(Site { xpath: leafref.path(), node, context: node })
                }
                None => types.extend(ty.members()),
            }
        }
    }

    fn expression(&mut self, site: Site<'m>) {
        let Some(origin) = site.xpath.raw().origin else { return };
        let user = self.model.sources.linked.statement(origin);
        if user.argument().contains(self.name) {
            site.reach(&mut |event| {
                if let Event::Step { step, to, .. } = event
                    && matches!(step.test, NodeTest::Name(..))
                {
                    to.iter().for_each(|reached| self.note(user, reached.node));
                }
            });
        }
    }
}
