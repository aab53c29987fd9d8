//! What operational data says of mounted schemas (RFC 8528 section 3.3).

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use yang_schema::__private::listing::{Item, mounted_libraries};
use yang_schema::Schema;

use super::outline::{self, Keep, Node};
use super::read::Reader;
use super::{ListedModule, YangLibrary};
use crate::compiler::Error;
use crate::diagnostic::Diagnostic;
use crate::library::decode;

/// The `/schema-mounts` of a document, and the YANG libraries under its mount points.
/// [`Compiler::mount_data`](crate::Compiler::mount_data) mounts what it describes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MountData {
    pub(crate) has_schema_mounts: bool,
    pub(crate) has_library: bool,
    pub(crate) entries: Vec<Entry>,
    pub(crate) instances: Vec<Instance>,
}

/// An entry of `/schema-mounts/mount-point`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    /// As `module:label`.
    pub(crate) point: String,
    pub(crate) config: bool,
    pub(crate) inline: bool,
    pub(crate) references: Vec<Reference>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Reference {
    pub(crate) text: String,
    /// The namespace of each declared prefix.
    pub(crate) prefixes: Vec<(String, String)>,
}

/// A node that has a library or `/schema-mounts` in it, as an instance of a mount point has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Instance {
    pub(crate) path: Vec<Step>,
    pub(crate) library: Option<Arc<YangLibrary>>,
    pub(crate) inside: MountData,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    /// Its namespace in XML, and its module in JSON.
    pub(crate) space: String,
    pub(crate) name: String,
    /// The names and values of its leaves, among which are its keys.
    pub(crate) leaves: Arc<[(String, String)]>,
}

impl MountData {
    /// Reads an XML or JSON document: bare, in a reply or in an instance data file. Diagnostics call
    /// it `file_name`. One that is not well-formed describes nothing.
    ///
    /// # Errors
    ///
    /// If a library or an entry of `/schema-mounts` is faulty.
    pub fn parse(file_name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<Self, Error> {
        let bytes = content.as_ref();
        let has = |word: &str| memchr::memmem::find(bytes, word.as_bytes()).is_some();
        let is_wide = bytes.iter().take(4).any(|&byte| byte == 0);
        if !is_wide && !has("ietf-yang-library") && !has("ietf-yang-schema-mount") {
            return Ok(Self::default());
        }
        Ok(Reader(decode(file_name.as_ref(), bytes.into(), &mut Vec::new())).mount_data()?)
    }

    /// Whether it says nothing of any mount point.
    pub fn is_empty(&self) -> bool {
        !self.has_schema_mounts && self.entries.is_empty() && self.instances.is_empty()
    }

    /// The same for a schema of exactly the listed modules, which need not hold the description.
    pub(super) fn without_its_modules(self) -> Self {
        let each = |one: Instance| Instance { inside: one.inside.without_its_modules(), ..one };
        let instances = self.instances.into_iter().map(each).collect();
        Self { entries: self.entries, instances, ..Self::default() }
    }
}

/// Each mount point that has an entry at any depth, as `module:label`.
pub fn mount_points(data: &MountData) -> BTreeSet<String> {
    let inner = data.instances.iter().flat_map(|instance| mount_points(&instance.inside));
    data.entries.iter().map(|entry| entry.point.clone()).chain(inner).collect()
}

/// The modules of the mounted libraries at any depth. One may come several times.
pub fn mounted_modules(data: &MountData) -> Vec<ListedModule> {
    fn add(data: &MountData, seen: &mut BTreeSet<*const YangLibrary>, all: &mut Vec<ListedModule>) {
        for Instance { library, inside, .. } in &data.instances {
            let new = library.iter().filter(|library| seen.insert(Arc::as_ptr(library)));
            all.extend(new.flat_map(|library| library.all_modules()));
            add(inside, seen, all);
        }
    }
    let mut all = Vec::new();
    add(data, &mut BTreeSet::new(), &mut all);
    all
}

/// A library that also says what is mounted in a schema.
pub fn with_mounts_of(library: &YangLibrary, schema: &Schema) -> YangLibrary {
    let mounted = mounted_libraries(schema);
    let data = MountData::parse("mounts", Item::to_xml(&mounted)).unwrap_or_default();
    YangLibrary { mounts: Arc::new(data.without_its_modules()), mounted, ..library.clone() }
}

fn is_of(node: &Node, module: &str) -> bool {
    node.space.strip_prefix("urn:ietf:params:xml:ns:yang:").unwrap_or(&node.space) == module
}

fn is_library(node: &Node) -> bool {
    matches!(node.name, "yang-library" | "modules-state") && is_of(node, "ietf-yang-library")
}

fn is_schema_mounts(node: &Node) -> bool {
    node.name == "schema-mounts" && is_of(node, "ietf-yang-schema-mount")
}

fn describes(node: &Node) -> bool {
    is_library(node) || is_schema_mounts(node)
}

/// The node whose children are the top-level data nodes.
fn content(node: &Node) -> &Node {
    let is_wrapper = |child: &&Node| {
        let is_protocols =
            ["netconf", "restconf", "instance-data"].iter().any(|word| child.space.contains(word));
        matches!(child.name, "rpc-reply" | "data" | "instance-data-set" | "content-data")
            && (is_protocols || child.space.is_empty())
    };
    node.children.iter().find(is_wrapper).map_or(node, content)
}

impl Reader {
    pub(super) fn mount_data(&self) -> Result<MountData, Diagnostic> {
        match outline::keeping(&self.0, Keep::All) {
            Ok(top) => self.below(content(&top), &mut Vec::new()),
            // Whatever reads the data says what is wrong with it.
            Err(_) => Ok(MountData::default()),
        }
    }

    /// What the inline library of an instance data file has beside its own trees.
    pub(super) fn inline_mount_data(&self) -> Result<MountData, Diagnostic> {
        let top = outline::keeping(&self.0, Keep::All)?;
        let schema = top.inside("instance-data-set").and_then(|set| set.inside("content-schema"));
        let inline = schema.and_then(|schema| schema.inside("inline-yang-library"));
        inline.map_or(Ok(MountData::default()), |inline| self.below(inline, &mut Vec::new()))
    }

    /// `known` has the latest libraries, as most instances have the same.
    fn below(
        &self,
        root: &Node,
        known: &mut Vec<Arc<YangLibrary>>,
    ) -> Result<MountData, Diagnostic> {
        let mut data =
            MountData { has_library: root.children.iter().any(is_library), ..Default::default() };
        for mounts in root.children.iter().filter(|child| is_schema_mounts(child)) {
            data.has_schema_mounts = true;
            for point in mounts.all("mount-point") {
                data.entries.push(self.entry(mounts, point)?);
            }
        }
        self.instances(root, &mut Vec::new(), known, &mut data.instances)?;
        Ok(data)
    }

    fn instances<'n>(
        &self,
        parent: &'n Node,
        above: &mut Vec<(&'n Node, Option<Step>)>,
        known: &mut Vec<Arc<YangLibrary>>,
        found: &mut Vec<Instance>,
    ) -> Result<(), Diagnostic> {
        for node in parent.children.iter().filter(|n| !n.children.is_empty() && !describes(n)) {
            above.push((node, None));
            if node.children.iter().any(describes) {
                let library = self.library(node)?.map(|library| {
                    known.iter().find(|other| ***other == library).cloned().unwrap_or_else(|| {
                        known.truncate(15);
                        known.insert(0, Arc::new(library));
                        known[0].clone()
                    })
                });
                let steps =
                    above.iter_mut().map(|(at, made)| made.get_or_insert_with(|| step(at)).clone());
                let path = steps.collect();
                found.push(Instance { path, library, inside: self.below(node, known)? });
            } else {
                self.instances(node, above, known, found)?;
            }
            above.pop();
        }
        Ok(())
    }

    fn entry(&self, mounts: &Node, point: &Node) -> Result<Entry, Diagnostic> {
        let Some((module, label)) = point.value("module").zip(point.value("label")) else {
            return Err(self.refuse(point, "this `mount-point` lacks its `module` or `label`"));
        };
        let listed = mounts.all("namespace");
        let listed =
            listed.filter_map(|one| Some((one.value("prefix")?.into(), one.value("uri")?.into())));
        let listed: Vec<_> = listed.collect();
        let references =
            point.all("shared-schema").flat_map(|shared| shared.all("parent-reference"));
        let reference = |node: &Node| Reference {
            text: node.text().into(),
            prefixes: [&listed[..], &node.prefixes].concat(),
        };
        Ok(Entry {
            point: format!("{module}:{label}"),
            config: point.value("config") != Some("false"),
            inline: point.all("inline").next().is_some(),
            references: references.map(reference).collect(),
        })
    }
}

fn step(node: &Node) -> Step {
    let leaves =
        node.children.iter().filter(|leaf| leaf.children.is_empty() && leaf.space == node.space);
    Step {
        space: node.space.to_string(),
        name: node.local_name().into(),
        leaves: leaves.map(|leaf| (leaf.local_name().into(), leaf.text().into())).collect(),
    }
}
