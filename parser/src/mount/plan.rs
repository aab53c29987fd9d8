//! Works out what to mount at one mount point, from what was asked and what documents say.

use std::path::PathBuf;
use std::sync::Arc;

use yang_schema::__private::lexical::with_module_names;
use yang_schema::__private::methods::*;
use yang_schema::{Node, Value};

use super::MountedSchema;
use crate::yang_library::YangLibrary;
use crate::yang_library::mounts::{Instance, MountData, Reference};

/// The keys from the top down to an instance. They are unknown in a document that starts lower.
pub(super) type Keys = Option<Vec<Value>>;

/// What documents say of one schema: for each of its instances, the data at its root.
pub(super) type Described<'d> = Vec<(Keys, &'d MountData)>;

/// A file that was named for a mount point.
pub(super) struct Document {
    pub(super) path: PathBuf,
    pub(super) library: Option<Arc<YangLibrary>>,
    pub(super) data: MountData,
}

pub(super) struct Plan<'d> {
    /// Each library that differs from the others, with the instances that have it.
    pub(super) libraries: Vec<(&'d YangLibrary, Vec<Keys>)>,
    pub(super) config: bool,
    /// `None` if nothing says.
    pub(super) inline: Option<bool>,
    /// With the names of modules for prefixes.
    pub(super) references: Vec<String>,
    pub(super) inside: Described<'d>,
    /// Whether data has these under the mount point, so that their modules have to be mounted.
    pub(super) has_library: bool,
    pub(super) has_schema_mounts: bool,
}

pub(super) fn name_of(point: Node<'_>) -> Option<String> {
    Some(format!("{}:{}", point.module().name(), point.mount_label()?))
}

/// What was asked for overrules what data describes.
pub(super) fn plan<'d>(
    point: Node<'_>,
    asked: &'d MountedSchema,
    documents: &'d [Document],
    described: &Described<'d>,
) -> Plan<'d> {
    let own: Described<'d> = documents.iter().map(|one| (Some(Vec::new()), &one.data)).collect();
    let own = [own, Vec::from_iter(asked.library.iter().map(|one| (None, &*one.mounts)))].concat();
    let (in_own, in_data) = (instances(point, &own), instances(point, described));
    let at_top = documents.iter().find_map(|document| document.library.as_deref());
    let libraries = match (&asked.library, distinct(&in_own), at_top) {
        (Some(library), ..) => vec![(library, Vec::new())],
        (None, found, _) if !found.is_empty() => found,
        (None, _, Some(library)) => vec![(library, Vec::new())],
        (None, ..) if asked.modules.is_empty() => distinct(&in_data),
        (None, ..) => Vec::new(),
    };
    let name = name_of(point).unwrap_or_default();
    let mut entries = own.iter().chain(described).flat_map(|(_, data)| &data.entries);
    let entry = entries.find(|entry| entry.point == name);
    let written = |text: &String| Reference { text: text.clone(), prefixes: Vec::new() };
    let references = match (entry, &asked.references[..]) {
        (Some(entry), []) if asked.inline != Some(true) => entry.references.clone(),
        (_, asked) => asked.iter().map(written).collect(),
    };
    // A document that is the library of the mounted schema describes the mounts inside that.
    let tops = own.iter().filter(|_| in_own.is_empty()).map(|&(_, data)| (None, data));
    let inside = in_own.iter().chain(&in_data).map(|(keys, one)| (keys.clone(), &one.inside));
    Plan {
        libraries,
        has_library: in_data.iter().any(|(_, one)| one.inside.has_library),
        has_schema_mounts: in_data.iter().any(|(_, one)| one.inside.has_schema_mounts),
        config: asked.config.or(entry.map(|entry| entry.config)).unwrap_or(true),
        inline: asked.inline.or(entry.filter(|_| asked.references.is_empty()).map(|e| e.inline)),
        references: references.iter().map(|one| by_module_names(one, point)).collect(),
        inside: inside.chain(tops).collect(),
    }
}

fn instances<'d>(point: Node<'_>, described: &Described<'d>) -> Vec<(Keys, &'d Instance)> {
    let root = point.raw().mount.root(point.schema());
    let way = std::iter::successors(Some(point), |node| node.data_parent());
    let way: Vec<_> = way.take_while(|&node| node != root).collect();
    let mut found = Vec::new();
    for (outer, data) in described {
        for instance in data.instances.iter().filter(|instance| instance.path.len() <= way.len()) {
            let steps = || way.iter().zip(instance.path.iter().rev());
            let fits = steps().all(|(node, step)| {
                let spaces = [node.module().name(), node.module().namespace()];
                node.name() == step.name && spaces.contains(&step.space.as_str())
            });
            if !fits {
                continue;
            }
            let own = steps().rev().flat_map(|(node, step)| {
                node.keys().map(|key| {
                    let (_, text) = step.leaves.iter().find(|(name, _)| name == key.name())?;
                    let ty = key.ty()?;
                    // The prefix of an identity is the document's own.
                    ty.parse(text)
                        .or_else(|_| ty.parse(text.rsplit(':').next().unwrap_or(text)))
                        .ok()
                })
            });
            let outer = outer.as_ref().filter(|_| instance.path.len() == way.len());
            let keys = outer.and_then(|outer| outer.iter().cloned().map(Some).chain(own).collect());
            found.push((keys, instance));
        }
    }
    found
}

fn distinct<'d>(instances: &[(Keys, &'d Instance)]) -> Vec<(&'d YangLibrary, Vec<Keys>)> {
    let mut all: Vec<(&YangLibrary, Vec<Keys>)> = Vec::new();
    for (keys, instance) in instances {
        let Some(library) = instance.library.as_deref() else { continue };
        match all.iter_mut().find(|(known, _)| known.has_schema_of(library)) {
            Some((_, having)) => having.push(keys.clone()),
            None => all.push((library, vec![keys.clone()])),
        }
        if all.len() > super::MAX_LIBRARIES {
            break;
        }
    }
    all
}

fn by_module_names(reference: &Reference, point: Node<'_>) -> String {
    let schema = point.schema();
    let by_prefix = |prefix: &str| {
        let mut all = point.raw().mount.modules(schema).chain(schema.named_modules());
        all.find(|module| module.prefix() == prefix)
    };
    with_module_names(&reference.text, &mut |prefix, identity| {
        let module = match reference.prefixes.iter().find(|(declared, _)| declared == prefix) {
            Some((_, namespace)) => schema.module_by_namespace(namespace),
            None => schema.module(prefix).or_else(|| by_prefix(prefix)),
        };
        module.filter(|module| identity.is_none_or(|name| module.has_identity_anywhere(name)))
    })
}
