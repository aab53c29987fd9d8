//! Schema mount (RFC 8528): compiles each mounted schema once, and grafts it at its mount points.
//!
//! It goes down level by level, as a mounted schema may have mount points of its own.

mod level;
mod plan;
mod request;
mod setting;
mod variants;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use yang_schema::__private::methods::*;
use yang_schema::Schema;

use level::{Mounter, Realm};
use plan::Document;
pub use request::MountedSchema;
pub use setting::MountSetting;

use crate::compiler::{Compilation, Compiler, Error, bad_request};
use crate::diagnostic::{Code, Diagnostic};
use crate::resolve::absent_module;
use crate::yang_library::MountData;

/// How deep schemas may be mounted in one another.
const MAX_NESTING: usize = 8;
/// How many nodes of the schema tree may have something mounted.
const MAX_MOUNTS: usize = 1024;
/// How many nodes the schema may have with all that is mounted, and how deep they may lie.
const MAX_NODES: usize = 4_000_000;
const MAX_DEPTH: usize = 200;
/// How many different libraries the instances of one mount point may have.
const MAX_LIBRARIES: usize = 256;

const LIBRARY: &str = "ietf-yang-library";
const SCHEMA_MOUNT: &str = "ietf-yang-schema-mount";

/// What a compiler knows of mounts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mounts {
    /// By `module:label`.
    asked: BTreeMap<String, MountedSchema>,
    data: Vec<MountData>,
    /// In the compiler of a mounted schema, the files beside which the parent finds modules.
    pub(crate) beside: Vec<PathBuf>,
}

impl Compiler {
    /// Mounts a schema at each mount point that `point` names as `module:label` (RFC 8528), also
    /// inside other mounted schemas. What several calls say of one point is added up.
    pub fn mount(mut self, point: impl Into<String>, schema: impl Into<MountedSchema>) -> Self {
        self.mounts.asked.entry(point.into()).or_default().merge(schema.into());
        self
    }

    /// Mounts what operational data describes, and implements the modules of that description.
    /// [`mount`](Self::mount) overrules it. A [`library`](Self::library) brings its document's along.
    pub fn mount_data(mut self, data: MountData) -> Self {
        self.mounts.data.extend((!data.is_empty()).then_some(data));
        self
    }

    pub(crate) fn compile_with_mounts(&self) -> Result<Compilation, Error> {
        let library = self.library.as_ref().and_then(|source| source.load(None).ok());
        let of_library =
            library.as_ref().map(|library| &*library.mounts).filter(|data| !data.is_empty());
        let data: Vec<_> = self.mounts.data.iter().chain(of_library).collect();
        if self.mounts.asked.is_empty() && data.is_empty() {
            return self.compile_alone(false);
        }
        let documents = self.mounts.asked.iter().map(|(point, asked)| {
            let read = |path: &PathBuf| {
                let (library, data) = crate::yang_library::read_for_mount(path)?;
                Ok(Document { path: path.clone(), library: library.map(Arc::new), data })
            };
            Ok((point.as_str(), asked.documents.iter().map(read).collect::<Result<_, Error>>()?))
        });
        let documents = documents.collect::<Result<BTreeMap<_, Vec<_>>, Error>>()?;
        let own = || self.mounts.data.iter();
        let needs = [
            (SCHEMA_MOUNT, own().any(|data| data.has_schema_mounts)),
            (LIBRARY, own().any(|data| data.has_library)),
        ];
        let mut all = self.clone().compile_with(&needs, self.is_for_server)?;
        all.inputs.extend(documents.values().flatten().map(|document| document.path.clone()));
        let mut schema = Arc::unwrap_or_clone(std::mem::replace(&mut all.schema, placeholder()));
        let mut mounter = Mounter::new(self, &documents, all);
        let described = data.into_iter().map(|data| (Some(Vec::new()), data)).collect();
        let mut realms = vec![Realm::top(described)];
        while !realms.is_empty() {
            (schema, realms) = mounter.level(schema, &realms)?;
        }
        self.check_request(&schema)?;
        Ok(Compilation { schema: Arc::new(schema), ..mounter.finish() })
    }

    /// Compiles one schema, and again with each of the modules that is needed and turns out to lack.
    /// A server needs to say what it has at any mount point.
    fn compile_with(self, needs: &[(&str, bool)], is_served: bool) -> Result<Compilation, Error> {
        let compiled = self.compile_alone(true)?;
        let schema = compiled.schema();
        let has_points = is_served && schema.nodes().any(|node| node.mount_label().is_some());
        let lacking = needs.iter().filter(|&&(name, is_needed)| {
            (is_needed || name == SCHEMA_MOUNT && has_points)
                && !schema.module(name).is_some_and(|module| module.is_implemented())
        });
        match lacking.map(|&(name, _)| name).collect::<Vec<_>>() {
            none if none.is_empty() => Ok(compiled),
            names => names.into_iter().fold(self, Self::module).compile_alone(true),
        }
    }

    /// Nothing that was asked for may be without effect.
    fn check_request(&self, schema: &Schema) -> Result<(), Error> {
        let mounted: BTreeSet<_> = schema.mounts().map(|mount| mount.to_string()).collect();
        if let Some(point) = self.mounts.asked.keys().find(|point| !mounted.contains(*point)) {
            let points: BTreeSet<_> = schema.nodes().filter_map(plan::name_of).collect();
            if points.contains(point) {
                return Err(bad_request(format!(
                    "neither a module nor a YANG library is given to mount at `{point}`"
                )));
            }
            let mut fault = Diagnostic::unplaced(
                Code::BadRequest,
                format!("there is no mount point `{point}`"),
            );
            fault.advise(match points.is_empty() {
                true => "the modules have none".into(),
                false => format!("the modules have {}", Vec::from_iter(points).join(", ")),
            });
            return Err(fault.into());
        }
        match self.features.keys().find(|name| schema.module(name).is_none()) {
            Some(name) => Err(absent_module(name, schema.all_modules().map(|m| m.name())).into()),
            None => Ok(()),
        }
    }
}

fn placeholder() -> Arc<Schema> {
    Arc::new(Schema::new(Default::default()))
}

/// Forgets that features are listed for modules which this schema lacks: another may have them.
pub fn excuse_absent_modules(compiler: &Compiler, faults: &mut Vec<Diagnostic>) {
    for expected in compiler.features.keys().map(|name| absent_module(name, [])) {
        faults.retain(|fault| fault.message() != expected.message());
    }
}

/// The schema with all that is mounted in it, for tools that otherwise look at one schema alone.
/// `None` if there is nothing to mount.
pub fn with_mounts(compiler: &Compiler) -> Result<Option<Compilation>, Error> {
    let library = compiler.library.as_ref().and_then(|source| source.load(None).ok());
    let has_none = compiler.mounts.asked.is_empty()
        && compiler.mounts.data.is_empty()
        && library.is_none_or(|library| library.mounts.is_empty());
    if has_none {
        return Ok(None);
    }
    let modules = crate::compiler::CompilerSteps::unfolded(compiler)?;
    Compiler { modules, ..compiler.clone() }.compile().map(Some)
}
