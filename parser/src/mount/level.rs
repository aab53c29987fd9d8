//! Mounts schemas at the mount points of one level.

use std::collections::BTreeMap;
use std::rc::Rc;

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{Graft, MountId, NodeId, graft};
use yang_schema::{Node, Schema};

use super::plan::{self, Described, Document, Plan};
use super::variants::{self, Variant};
use super::{LIBRARY, MAX_DEPTH, MAX_LIBRARIES, MAX_MOUNTS, MAX_NESTING, MAX_NODES, SCHEMA_MOUNT};
use super::{MountedSchema, Mounts};
use crate::compiler::{Compilation, Compiler, Error, bad_request};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::library::Wanted;
use crate::yang_library::YangLibrary;

/// A schema whose mount points are still to be looked at.
pub(super) struct Realm<'d> {
    id: MountId,
    /// The mount points that it lies in.
    within: Vec<String>,
    described: Described<'d>,
}

impl<'d> Realm<'d> {
    pub(super) fn top(described: Described<'d>) -> Self {
        Self { id: MountId::TOP, within: Vec::new(), described }
    }
}

/// All that sets one mounted schema apart from another.
#[derive(PartialEq)]
struct Recipe {
    asked: MountedSchema,
    needs: [(&'static str, bool); 2],
}

/// A mount point with its compiled schema.
struct Ready<'d> {
    point: NodeId,
    within: Vec<String>,
    plan: Plan<'d>,
    compiled: Rc<Compilation>,
    variants: Vec<Variant>,
}

pub(super) struct Mounter<'d> {
    compiler: &'d Compiler,
    documents: &'d BTreeMap<&'d str, Vec<Document>>,
    compiled: Vec<(Recipe, Rc<Compilation>)>,
    /// The warnings, inputs and texts of all schemas.
    all: Compilation,
}

fn too_much(message: String) -> Error {
    Diagnostic::unplaced(Code::LimitExceeded, message).into()
}

impl<'d> Mounter<'d> {
    pub(super) fn new(
        compiler: &'d Compiler,
        documents: &'d BTreeMap<&'d str, Vec<Document>>,
        all: Compilation,
    ) -> Self {
        Self { compiler, documents, compiled: Vec::new(), all }
    }

    pub(super) fn finish(mut self) -> Compilation {
        let mut seen = foldhash::HashSet::default();
        self.all.warnings.retain(|warning| seen.insert(warning.to_short()));
        self.all.inputs.sort();
        self.all.inputs.dedup();
        let mut seen = foldhash::HashSet::default();
        self.all.texts.retain(|text| {
            seen.insert((text.name().to_owned(), text.revision().map(String::from)))
        });
        self.all
    }

    /// Returns the schemas that it has mounted, too.
    pub(super) fn level(
        &mut self,
        schema: Schema,
        realms: &[Realm<'d>],
    ) -> Result<(Schema, Vec<Realm<'d>>), Error> {
        let (mut ready, first, mut size) =
            (Vec::new(), schema.mounts().count(), schema.nodes().len());
        for point in schema.nodes().filter(|node| node.mount_label().is_some()) {
            let Some(realm) = realms.iter().find(|realm| realm.id == point.raw().mount) else {
                continue;
            };
            let Some(one) = self.prepare(point, realm)? else { continue };
            size += one.compiled.schema().nodes().len();
            ready.push(one);
            if first + ready.len() > MAX_MOUNTS || size > MAX_NODES {
                return Err(too_much(format!(
                    "with what is mounted at {point}, the schema has more than {MAX_MOUNTS} mounts or {MAX_NODES} nodes"
                )));
            }
        }
        if ready.is_empty() {
            return Ok((schema, Vec::new()));
        }
        let grafts = ready.iter().map(|Ready { point, plan, compiled, variants, .. }| Graft {
            point: *point,
            schema: compiled.schema(),
            config: plan.config,
            shared: !plan.inline.unwrap_or(!variants.is_empty()),
            references: &plan.references,
            named: &compiled.named,
        });
        let mut schema = graft(schema, &grafts.collect::<Vec<_>>()).map_err(|(at, reason)| {
            let point = ready[at].within.last().map_or("", String::as_str);
            bad_request(format!("cannot mount the schema at `{point}`: {reason}"))
        })?;
        if schema.nodes().next_back().is_some_and(|last| last.ancestors().count() > MAX_DEPTH) {
            return Err(too_much(format!(
                "with what is mounted, nodes are nested more than {MAX_DEPTH} deep"
            )));
        }
        let mut mounted = Vec::new();
        for (at, one) in (first + 1..).zip(ready) {
            let id = MountId(at as u16);
            variants::apply(&mut schema, id, &one.variants);
            mounted.push(Realm { id, within: one.within, described: one.plan.inside });
        }
        Ok((schema, mounted))
    }

    fn prepare(&mut self, point: Node<'_>, realm: &Realm<'d>) -> Result<Option<Ready<'d>>, Error> {
        static NOTHING: std::sync::LazyLock<MountedSchema> =
            std::sync::LazyLock::new(Default::default);
        let name = plan::name_of(point).unwrap_or_default();
        // What is asked for would never end if it applied inside itself.
        let asked = self.compiler.mounts.asked.get(&name).filter(|_| !realm.within.contains(&name));
        let documents = asked.and(self.documents.get(name.as_str())).map_or(&[][..], Vec::as_slice);
        let asked = asked.unwrap_or(&NOTHING);
        let plan = plan::plan(point, asked, documents, &realm.described);
        if plan.libraries.is_empty() && asked.modules.is_empty() {
            return Ok(None);
        }
        if realm.within.len() == MAX_NESTING {
            return Err(too_much(format!(
                "at `{name}`, schemas are mounted more than {MAX_NESTING} deep"
            )));
        }
        if plan.inline == Some(true) && !plan.references.is_empty() {
            return Err(bad_request(format!(
                "`{name}` is inline, and only a shared schema has parent references"
            )));
        }
        let needs = [
            (LIBRARY, self.compiler.is_for_server || plan.has_library),
            (SCHEMA_MOUNT, plan.has_schema_mounts),
        ];
        let mut compile = |library: Option<&YangLibrary>| {
            let (modules, features) = (asked.modules.clone(), asked.features.clone());
            let library = library.map(YangLibrary::schema_alone);
            let own = MountedSchema { modules, features, library, ..MountedSchema::new() };
            self.compile(&name, Recipe { asked: own, needs }, documents)
        };
        let (mut variants, libraries) = (Vec::new(), &plan.libraries[..]);
        let compiled = match libraries {
            [] | [_] => compile(libraries.first().map(|(library, _)| *library))?,
            _ if plan.inline == Some(false) => {
                let message = format!(
                    "`{name}` has a shared schema, but its instances have different YANG libraries"
                );
                return Err(Diagnostic::unplaced(Code::ModuleConflict, message).into());
            }
            _ if libraries.len() > MAX_LIBRARIES => {
                return Err(too_much(format!(
                    "the instances of `{name}` have more than {MAX_LIBRARIES} different YANG libraries"
                )));
            }
            _ => {
                for (library, keys) in libraries {
                    let schema = compile(Some(library))?.schema().clone();
                    variants.push((schema, keys.iter().flatten().cloned().collect()));
                }
                let (union, differing) =
                    YangLibrary::union(libraries.iter().map(|(library, _)| *library));
                let compiled = compile(Some(&union))?;
                if !differing.is_empty() {
                    let message = format!(
                        "the instances of `{name}` differ in the revisions or deviations of {}: each has its own nodes, \
                         but types and constraints are those of the newest revision, with the deviations that all have",
                        differing.join(", ")
                    );
                    self.all
                        .warnings
                        .add(Diagnostic::unplaced(Code::ModuleConflict, message))
                        .excuse();
                }
                compiled
            }
        };
        let within = realm.within.iter().cloned().chain([name]).collect();
        Ok(Some(Ready { point: point.id(), within, plan, compiled, variants }))
    }

    fn compile(
        &mut self,
        point: &str,
        recipe: Recipe,
        documents: &[Document],
    ) -> Result<Rc<Compilation>, Error> {
        if let Some((_, known)) = self.compiled.iter().find(|(known, _)| *known == recipe) {
            return Ok(known.clone());
        }
        let (parent, asked) = (self.compiler, &recipe.asked);
        let files = parent.modules.iter().filter_map(|wanted| match wanted {
            Wanted::File(path) => Some(path.as_path()),
            _ => None,
        });
        let beside = (files.chain(parent.library.as_ref().and_then(|library| library.path())))
            .chain(documents.iter().map(|document| document.path.as_path()));
        // A library says which features there are.
        let inherited = parent.features.iter().filter(|_| asked.library.is_none());
        let features =
            inherited.chain(&asked.features).map(|(name, on)| (name.clone(), on.clone()));
        let compiler = Compiler {
            search_paths: parent.search_paths.clone(),
            modules: asked.modules.clone(),
            features: features.collect(),
            library: asked.library.clone().map(Into::into),
            mounts: Mounts { beside: beside.map(Into::into).collect(), ..Mounts::default() },
            ..Compiler::new()
        };
        let compiled =
            compiler.compile_with(&recipe.needs, parent.is_for_server).and_then(|compiled| {
                let modules = || compiled.schema().modules().map(|module| module.name());
                match asked.features.keys().find(|name| compiled.schema().module(name).is_none()) {
                    Some(name) => Err(crate::resolve::absent_module(name, modules()).into()),
                    None => Ok(Rc::new(compiled)),
                }
            });
        let compiled = compiled.map_err(|mut error| {
            let unplaced = error.diagnostics.iter_mut().filter(|fault| fault.span().is_none());
            unplaced.for_each(|fault| fault.extend_message(format!(" (to mount at `{point}`)")));
            error.inputs.extend_from_slice(&self.all.inputs);
            error
        })?;
        self.all.warnings.extend_from_slice(&compiled.warnings);
        self.all.inputs.extend_from_slice(&compiled.inputs);
        self.all.texts.extend_from_slice(&compiled.texts);
        self.compiled.push((recipe, compiled.clone()));
        Ok(compiled)
    }
}
