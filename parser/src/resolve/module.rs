//! What a module defines besides nodes: identities, typedefs, features and annotations.

use foldhash::HashMap;
use yang_schema::__private::raw::{
    AnnotationRow, IdentityId, IdentityRow, ModuleId, ModuleRow, Scope,
};
use yang_schema::QName;

use super::Stmt;
use super::context::Context;
use super::link::Unit;
use super::names::Understood;
use crate::diagnostic::{Code, Report};
use crate::syntax::Keyword;

/// How many identities one may be derived from, directly or not.
const MAX_ANCESTORS: usize = 1000;

impl<'a> Context<'a> {
    pub(super) fn compile_modules(&mut self) {
        self.tables.scopes = self.linked.units.iter().map(|unit| self.scope(unit)).collect();
        self.tables.modules.push(ModuleRow::default());
        for module in self.linked.module_ids() {
            let row = self.module_row(module);
            self.tables.modules.push(row);
        }
        self.compile_identities();
        for &typedef in self.names.definitions.iter().filter(|d| d.keyword() == Keyword::Typedef) {
            self.compile_typedef(typedef);
        }
        for module in self.linked.module_ids() {
            let typedefs = self.names.firsts(module, Keyword::Typedef);
            self.tables.modules[module.index()].typedefs =
                typedefs.filter_map(|t| self.types.of(t)).collect();
            if self.principal(module) == module {
                self.compile_annotations(module);
            }
        }
    }

    fn scope(&self, unit: &Unit) -> Scope {
        let prefixes =
            unit.prefixes.iter().filter_map(|p| Some((p.name.clone(), self.principal(p.module?))));
        Scope { module: self.principal(unit.module), prefixes: prefixes.collect() }
    }

    fn module_row(&mut self, module: ModuleId) -> ModuleRow {
        let units = self.linked.units_of(module);
        let (file, root) = (&units[0].file, units[0].root());
        let imported =
            units.iter().flat_map(|unit| &unit.prefixes).filter_map(|prefix| prefix.module);
        let mut imports: Vec<_> = imported.filter(|&other| other != module).collect();
        imports.sort_unstable();
        imports.dedup();
        let features = self.names.firsts(module, Keyword::Feature);
        let submodule =
            |unit: &Unit| (unit.file.name().into(), unit.file.revision().map(Into::into));
        ModuleRow {
            name: file.name().into(),
            namespace: root.value_of(Keyword::Namespace).unwrap_or_default().into(),
            prefix: root.value_of(Keyword::Prefix).unwrap_or_default().into(),
            revision: file.revision().map(Into::into),
            version: file.version(),
            superseded: self.principal(module) != module,
            docs: self.docs(root),
            imports,
            submodules: units[1..].iter().map(submodule).collect(),
            features: features
                .map(|f| (self.intern(f.argument()), self.features.holds(f)))
                .collect(),
            feature_in_use: self.features.are_in_use(module),
            extensions: units.iter().flat_map(|unit| self.extensions(unit.root())).collect(),
            ..ModuleRow::default()
        }
    }

    /// An identity is the same one in every revision of its module.
    fn compile_identities(&mut self) {
        let mut modules: Vec<_> = self.linked.module_ids().collect();
        modules.sort_by_key(|&module| self.principal(module) != module);
        let mut by_name = HashMap::default();
        let bodies = modules.into_iter().flat_map(|module| self.linked.body(module));
        for statement in bodies.filter(|s| s.keyword() == Keyword::Identity).collect::<Vec<_>>() {
            let module = self.principal(statement.owner.module);
            let id = *by_name
                .entry((module, statement.argument()))
                .or_insert_with(|| self.add_identity(statement));
            self.identities.insert(statement.origin(), id);
        }
        for &statement in self.names.definitions.iter().filter(|d| d.keyword() == Keyword::Identity)
        {
            let Some(id) = self.identities.get(&statement.origin()).map(|id| id.index()) else {
                continue;
            };
            let mut bases = self.bases(statement);
            bases.retain(|base| !self.tables.identities[id].bases.contains(base));
            let inherited =
                bases.iter().flat_map(|base| &self.tables.identities[base.index()].ancestors);
            let mut ancestors: Vec<_> = inherited
                .chain(&bases)
                .chain(&self.tables.identities[id].ancestors)
                .copied()
                .collect();
            ancestors.sort_unstable();
            ancestors.dedup();
            if ancestors.len() > MAX_ANCESTORS {
                let message =
                    format!("this identity is derived from more than {MAX_ANCESTORS} others");
                self.faults.report(Code::LimitExceeded, statement.span(), message);
                continue;
            }
            self.tables.identities[id].bases.extend(bases);
            self.tables.identities[id].ancestors = ancestors;
        }
    }

    fn add_identity(&mut self, statement: Stmt<'a>) -> IdentityId {
        let (id, module) =
            (IdentityId::new(self.tables.identities.len()), self.principal(statement.owner.module));
        let row = IdentityRow {
            name: QName::new(self.linked.name(module), statement.argument()),
            module,
            bases: Vec::new(),
            ancestors: Vec::new(),
            status: statement.status(),
            enabled: self.features.enable(statement),
            conditional: statement.find(Keyword::IfFeature).is_some(),
            docs: self.docs(statement),
            extensions: self.extensions(statement),
            origin: Some(statement.origin()),
        };
        self.tables.identities.push(row);
        self.tables.modules[module.index()].identities.push(id);
        id
    }

    /// The identities that the `base` statements of an `identity` or a `type` name.
    pub(super) fn bases(&self, statement: Stmt<'a>) -> Vec<IdentityId> {
        let targets = statement.all(Keyword::Base).filter_map(|base| self.names.target(base));
        targets.filter_map(|identity| self.identities.get(&identity.origin()).copied()).collect()
    }

    fn compile_annotations(&mut self, module: ModuleId) {
        let (names, mut seen) = (self.names, HashMap::default());
        for statement in self
            .linked
            .body(module)
            .filter(|&s| names.understood(s) == Some(Understood::Annotation))
        {
            if let Some(first) = seen.insert(statement.argument(), statement) {
                let message = format!("the annotation `{}` is defined twice", statement.argument());
                (self.faults.report(Code::DuplicateDefinition, statement.span(), message))
                    .label(first.span(), "the other definition");
            }
            let Some(ty) = statement.find(Keyword::Type).map(|ty| self.compile_type(ty)) else {
                continue;
            };
            if self.features.enable(statement) {
                let row = AnnotationRow {
                    name: QName::new(self.linked.name(module), statement.argument()),
                    module,
                    ty,
                    units: self.name_in(statement, Keyword::Units),
                    status: statement.status(),
                    docs: self.docs(statement),
                };
                self.tables.annotations.push(row);
            }
        }
    }
}
