//! Appends the tables of one schema to those of another, all but the nodes.

use foldhash::HashMap;
use smol_str::SmolStr;

use crate::raw::*;
use crate::xpath::{Expr, NodeTest, Start};

/// Where the rows of a mounted schema start in the joint tables.
pub(super) struct Shift {
    pub(super) mount: MountId,
    names: usize,
    prose: usize,
    pub(super) modules: usize,
    pub(super) definitions: usize,
    pub(super) types: usize,
    patterns: usize,
    identities: usize,
    xpaths: usize,
    scopes: usize,
    /// For each of its modules, the row that the module's name stands for.
    pub(super) named: Vec<ModuleId>,
}

macro_rules! shifts {
    ($($method:ident $id:ident $table:ident,)*) => {$(
        fn $method(&self, id: &mut $id) {
            *id = $id::new(id.index() + self.$table);
        }
    )*};
}

/// Ids of nodes stay those of `from`.
pub(super) fn append(to: &mut Tables, from: &Tables, mount: MountId) -> Shift {
    let mut shift = Shift {
        mount,
        names: to.names.append(&from.names),
        prose: to.prose.append(&from.prose),
        // The nameless module is not copied.
        modules: to.modules.len() - 1,
        definitions: to.definitions.len(),
        types: to.types.len(),
        patterns: to.patterns.len(),
        identities: to.identities.len(),
        xpaths: to.xpaths.len(),
        scopes: to.scopes.len(),
        named: Vec::new(),
    };
    copy(&mut to.modules, &from.modules[1..], |row| shift.module_row(row));
    let mut first = HashMap::<&SmolStr, ModuleId>::default();
    for (at, row) in to.modules.iter().enumerate().filter(|(_, row)| !row.superseded) {
        first.entry(&row.name).or_insert(ModuleId::new(at));
    }
    let named = |row: &ModuleRow| first.get(&row.name).copied().unwrap_or(ModuleId::NONE);
    shift.named = from.modules.iter().map(named).collect();
    copy(&mut to.definitions, &from.definitions, |row| shift.definition(row));
    copy(&mut to.types, &from.types, |row| shift.type_row(row));
    copy(&mut to.patterns, &from.patterns, |row| shift.error(&mut row.error));
    copy(&mut to.identities, &from.identities, |row| {
        shift.own_module(&mut row.module);
        row.bases.iter_mut().chain(&mut row.ancestors).for_each(|id| shift.identity(id));
        shift.docs(&mut row.docs);
        shift.extensions(&mut row.extensions);
    });
    copy(&mut to.xpaths, &from.xpaths, |row| {
        shift.name(&mut row.text);
        shift.scope(&mut row.scope);
        shift.expr(&mut row.expr);
    });
    copy(&mut to.scopes, &from.scopes, |row| {
        shift.named_module(&mut row.module);
        row.prefixes.iter_mut().for_each(|(_, module)| shift.named_module(module));
    });
    // An annotation goes with a protocol or a datastore, so the first definition holds everywhere.
    let is_new = |row: &&AnnotationRow| to.annotations.iter().all(|known| known.name != row.name);
    let new: Vec<_> = from.annotations.iter().filter(is_new).cloned().collect();
    copy(&mut to.annotations, &new, |row| {
        shift.named_module(&mut row.module);
        shift.ty(&mut row.ty);
        row.units.iter_mut().for_each(|id| shift.name(id));
        shift.docs(&mut row.docs);
    });
    shift
}

fn copy<T: Clone>(to: &mut Vec<T>, from: &[T], change: impl Fn(&mut T)) {
    let start = to.len();
    to.extend_from_slice(from);
    to[start..].iter_mut().for_each(change);
}

impl Shift {
    shifts! {
        name Name names,
        text Prose prose,
        own_module ModuleId modules,
        ty TypeId types,
        pattern PatternId patterns,
        identity IdentityId identities,
        xpath XPathId xpaths,
        scope ScopeId scopes,
    }

    fn named_module(&self, id: &mut ModuleId) {
        *id = self.named[id.index()];
    }

    fn docs(&self, docs: &mut Docs) {
        docs.description.iter_mut().chain(&mut docs.reference).for_each(|id| self.text(id));
    }

    fn error(&self, error: &mut ErrorInfo) {
        error.message.iter_mut().chain(&mut error.app_tag).for_each(|id| self.name(id));
    }

    fn extensions(&self, rows: &mut [ExtensionRow]) {
        for row in rows {
            row.module.iter_mut().for_each(|id| self.own_module(id));
            row.argument.iter_mut().chain([&mut row.keyword]).for_each(|id| self.name(id));
            self.extensions(&mut row.substatements);
        }
    }

    fn module_row(&self, row: &mut ModuleRow) {
        row.mount = self.mount;
        self.docs(&mut row.docs);
        row.imports.iter_mut().chain(&mut row.deviated_by).for_each(|id| self.own_module(id));
        row.features.iter_mut().for_each(|(id, _)| self.name(id));
        row.typedefs.iter_mut().for_each(|id| self.ty(id));
        row.identities.iter_mut().for_each(|id| self.identity(id));
        self.extensions(&mut row.extensions);
    }

    fn definition(&self, row: &mut Definition) {
        self.name(&mut row.name);
        row.ty.iter_mut().for_each(|id| self.ty(id));
        self.docs(&mut row.docs);
        let Some(details) = &mut row.details else { return };
        let Details { presence, units, keys, if_features, .. } = &mut **details;
        presence
            .iter_mut()
            .chain(units)
            .chain(keys)
            .chain(if_features)
            .for_each(|id| self.name(id));
        if let Some((module, name)) = &mut details.default_case {
            self.named_module(module);
            self.name(name);
        }
        for must in &mut details.musts {
            self.xpath(&mut must.xpath);
            self.error(&mut must.error);
        }
        details.whens.iter_mut().for_each(|when| self.xpath(&mut when.xpath));
        self.extensions(&mut details.extensions);
    }

    fn type_row(&self, row: &mut TypeRow) {
        row.mount = self.mount;
        row.base.iter_mut().chain(&mut row.members).for_each(|id| self.ty(id));
        if let Some(typedef) = &mut row.typedef {
            self.name(&mut typedef.name);
            self.own_module(&mut typedef.module);
            self.docs(&mut typedef.docs);
            typedef.default.iter_mut().for_each(|id| self.text(id));
            self.extensions(&mut typedef.extensions);
        }
        row.range.iter_mut().for_each(|range| self.error(&mut range.error));
        row.patterns.iter_mut().for_each(|id| self.pattern(id));
        row.items.iter_mut().for_each(|item| self.docs(&mut item.docs));
        row.bases.iter_mut().for_each(|id| self.identity(id));
        if let Some(leafref) = &mut row.leafref {
            self.xpath(&mut leafref.path);
            leafref.target_type.iter_mut().for_each(|id| self.ty(id));
        }
        row.units.iter_mut().for_each(|id| self.name(id));
    }

    fn expr(&self, expr: &mut Expr) {
        let each = |all: &mut [Expr]| all.iter_mut().for_each(|inner| self.expr(inner));
        match expr {
            Expr::Or(all) | Expr::And(all) | Expr::Union(all) | Expr::Call(_, all) => each(all),
            Expr::Compare(_, both) | Expr::Arithmetic(_, both) => each(&mut both[..]),
            Expr::Negate(inner) => self.expr(inner),
            Expr::Path(path) => {
                if let Start::Filter(primary, predicates) = &mut path.start {
                    self.expr(primary);
                    each(predicates);
                }
                for step in &mut path.steps {
                    if let NodeTest::Name(Some(id), _) | NodeTest::Any(Some(id)) = &mut step.test {
                        self.named_module(id);
                    }
                    each(&mut step.predicates);
                }
            }
            Expr::Literal(_) | Expr::Number(_) => {}
        }
    }
}
