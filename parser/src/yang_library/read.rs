//! Finds the library in a document, in whichever form it is there.

use std::path::Path;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use yang_schema::__private::listing::{Listed, Listing};

use super::module::{check, revision_of};
use super::outline::{self, Node};
use super::{Form, ListedModule, MountData, YangLibrary, capabilities};
use crate::diagnostic::{Code, Diagnostic};
use crate::library::{self, check_size, decode};
use crate::source::{Source, Span};

type Result<T> = std::result::Result<T, Diagnostic>;

fn unplaced(message: String) -> Diagnostic {
    Diagnostic::unplaced(Code::BadRequest, message)
}

pub(super) fn file(path: &Path) -> Result<YangLibrary> {
    let library = document(path, library::read(path).map_err(unplaced)?)?;
    Ok(YangLibrary { path: Some(path.into()), ..library })
}

pub(super) fn document(name: &Path, bytes: Vec<u8>) -> Result<YangLibrary> {
    check_size(name, &bytes).map_err(unplaced)?;
    let reader = Reader(decode(name, bytes, &mut Vec::new()));
    let top = outline::of(&reader.0)?;
    if let Some(library) = reader.library(&top)? {
        let mounts = Arc::new(reader.mount_data()?.without_its_modules());
        return Ok(YangLibrary { mounts, ..library });
    }
    if let Some(library) = reader.content_schema(&top)? {
        return Ok(library);
    }
    if let Some(error) = top.inside("rpc-error") {
        return Err(reader.refuse(error, "this reply has an error in place of a YANG library"));
    }
    let mut fault = unplaced(format!("`{}` holds no YANG library", name.display()));
    fault.advise("it needs `yang-library`, `modules-state` or a `<hello>` that lists a module");
    Err(fault)
}

/// A file that describes a mounted schema, which may have no library at its top.
pub(crate) fn for_mount(path: &Path) -> Result<(Option<YangLibrary>, MountData)> {
    let bytes = library::read(path).map_err(unplaced)?;
    let reader = Reader(decode(path, bytes, &mut Vec::new()));
    let (top, data) = (outline::of(&reader.0)?, reader.mount_data()?);
    match reader.library(&top)? {
        None if data.is_empty() => file(path).map(|library| (Some(library), data)),
        library => Ok((library, data)),
    }
}

/// The schema that an instance data file names. `None` for any other document.
pub(super) fn content_schema(name: &Path, bytes: &[u8]) -> Result<Option<YangLibrary>> {
    let is_wide = bytes.iter().take(4).any(|&byte| byte == 0);
    if !is_wide && memchr::memmem::find(bytes, b"instance-data-set").is_none() {
        return Ok(None);
    }
    let reader = Reader(decode(name, bytes.into(), &mut Vec::new()));
    match outline::of(&reader.0) {
        Ok(top) => reader.content_schema(&top),
        Err(fault) if reader.0.text.contains("ietf-yang-instance-data") => Err(fault),
        Err(_) => Ok(None),
    }
}

pub(super) struct Reader(pub(super) Arc<Source>);

impl Reader {
    pub(super) fn refuse(&self, node: &Node, message: impl Into<String>) -> Diagnostic {
        let span = Span { source: self.0.clone(), range: node.range.clone() };
        Diagnostic::new(Code::BadRequest, span, message)
    }

    /// A form that lists no module gives way to the next.
    pub(super) fn library(&self, top: &Node) -> Result<Option<YangLibrary>> {
        let announcing = top.inside("hello").or(top.inside("netconf-state"));
        type Read = fn(&Reader, &Node) -> Result<YangLibrary>;
        let forms: [(_, Read); 3] = [
            (top.inside("yang-library"), Self::yang_library),
            (top.inside("modules-state"), Self::modules_state),
            (announcing, Self::hello),
        ];
        for (node, read) in forms {
            let library = node.map(|node| read(self, node)).transpose()?;
            if library.as_ref().is_some_and(|library| !library.modules.is_empty()) {
                return Ok(library);
            }
        }
        Ok(None)
    }

    /// RFC 9195 section 2.1.
    fn content_schema(&self, top: &Node) -> Result<Option<YangLibrary>> {
        let set = top.inside("instance-data-set");
        let Some(schema) = set.and_then(|set| set.all("content-schema").next()) else {
            return Ok(None);
        };
        if let Some(uri) = schema.all("same-schema-as-file").next() {
            let message =
                format!("the schema is that of `{}`, and a URI is never fetched", uri.text());
            let mut fault = self.refuse(uri, message);
            fault.advise(
                "give a copy of that file as the library (`--library`), or name the modules",
            );
            return Err(fault);
        }
        if let Some(inline) = schema.all("inline-yang-library").next() {
            let empty = || self.refuse(inline, "this YANG library lists no module");
            let mut library = self.library(inline)?.ok_or_else(empty)?;
            if inline.inside("schema-mounts").is_some() {
                library.mounts = Arc::new(self.inline_mount_data()?.without_its_modules());
            }
            return Ok(Some(library));
        }
        let (mut modules, mut seen) = (Vec::new(), HashMap::default());
        for node in schema.all("module") {
            let (name, revision) = library::split_revision(node.text());
            let module = ListedModule::new(name, revision).0;
            check(&module).map_err(|message| self.refuse(node, message))?;
            if seen.insert(name, revision).is_some_and(|other| other != revision) {
                return Err(self.refuse(node, format!("two revisions of `{name}` are named")));
            }
            modules.push(module);
        }
        let library = YangLibrary::new(Listing::of_modules(modules), Form::Simplified);
        Ok((!library.modules.is_empty()).then_some(library))
    }

    fn yang_library(&self, top: &Node) -> Result<YangLibrary> {
        // The drafts of RFC 8525 have a checksum.
        let content_id = top.value("content-id").or(top.value("checksum")).map(Into::into);
        let mut listing = Listing { content_id, ..Listing::default() };
        for set in top.all("module-set") {
            let implemented = set.all("module").map(|node| self.module(node, true));
            let imported = set.all("import-only-module").map(|node| self.module(node, false));
            let modules = implemented.chain(imported).collect::<Result<_>>()?;
            listing.sets.push((set.value("name").unwrap_or_default().into(), modules));
        }
        let sets: HashSet<_> = listing.sets.iter().map(|(name, _)| name.as_str()).collect();
        for schema in top.all("schema") {
            if let Some(set) = schema.all("module-set").find(|set| !sets.contains(set.text())) {
                return Err(self.refuse(set, format!("there is no module set `{}`", set.text())));
            }
            listing.schemas.push((self.name(schema)?.into(), schema.values("module-set")));
        }
        if listing.schemas.is_empty() {
            // A filter may have left only the sets.
            let all = listing.sets.iter().map(|(name, _)| name.clone()).collect();
            listing.schemas.push(("complete".into(), all));
        } else {
            listing.datastores = self.datastores(top, &listing)?;
        }
        Ok(YangLibrary::new(listing, Form::Complete))
    }

    fn datastores(&self, top: &Node, listing: &Listing) -> Result<Vec<(String, String)>> {
        let modules = listing.sets.iter().flat_map(|(_, modules)| modules);
        let by_namespace: HashMap<_, _> =
            modules.filter_map(|m| Some((m.namespace.as_deref()?, m.name.as_str()))).collect();
        let schemas: HashSet<_> = listing.schemas.iter().map(|(name, _)| name.as_str()).collect();
        let datastore = |node: &Node| {
            let name = self.name(node)?;
            let (prefix, identity) = name.split_once(':').unwrap_or(("ds", name));
            let module = match node.all("name").next().and_then(|name| name.text_space.as_deref()) {
                Some(namespace) if name.contains(':') => by_namespace.get(namespace).copied(),
                _ => Some(prefix).filter(|&prefix| prefix != "ds"),
            };
            let schema = node.value("schema").unwrap_or_default();
            if !schemas.contains(schema) {
                let message =
                    format!("the schema `{schema}` of `{identity}` is not in the library");
                return Err(self.refuse(node, message));
            }
            Ok((format!("{}:{identity}", module.unwrap_or("ietf-datastores")), schema.into()))
        };
        top.all("datastore").map(datastore).collect()
    }

    fn modules_state(&self, top: &Node) -> Result<YangLibrary> {
        let mut modules = Vec::new();
        for node in top.all("module") {
            let is_implemented = match node.value("conformance-type") {
                None | Some("implement") => true,
                Some("import") => false,
                Some(other) => {
                    let message = format!("`{other}` is neither `implement` nor `import`");
                    return Err(self.refuse(node, message));
                }
            };
            modules.push(self.module(node, is_implemented)?);
        }
        // A deviation module is implemented, whether or not it has an entry that says so.
        for node in top.all("module").flat_map(|module| module.all("deviation")) {
            if node.value("revision").is_some_and(|revision| !revision.is_empty()) {
                modules.push(self.module(node, true)?);
            }
        }
        let content_id = top.value("module-set-id").map(Into::into);
        Ok(YangLibrary::new(Listing { content_id, ..Listing::of_modules(modules) }, Form::Complete))
    }

    fn hello(&self, hello: &Node) -> Result<YangLibrary> {
        let lists = hello.all("capabilities").chain([hello]);
        let nodes: Vec<_> = lists.flat_map(|list| list.all("capability")).collect();
        let uris: Vec<_> = nodes.iter().map(|node| node.text()).collect();
        capabilities::library(&uris).map_err(|(at, message)| self.refuse(nodes[at], message))
    }

    fn name<'n>(&self, node: &'n Node) -> Result<&'n str> {
        let lacking = || self.refuse(node, format!("this `{}` has no name", node.name));
        node.value("name").ok_or_else(lacking)
    }

    fn module(&self, node: &Node, is_implemented: bool) -> Result<Listed> {
        let locations = |node: &Node| [node.values("location"), node.values("schema")].concat();
        let revised =
            |node: &Node| Ok((self.name(node)?.to_owned(), revision_of(node.value("revision"))));
        let submodules = node.all("submodule").map(|node| Ok((revised(node)?, locations(node))));
        // RFC 9195 has an example with prefixes.
        let features = node.all("feature").filter_map(|node| node.text().rsplit(':').next());
        let deviations = node.all("deviation").map(|by| by.value("name").unwrap_or(by.text()));
        let (name, revision) = revised(node)?;
        let module = Listed {
            name,
            revision,
            namespace: node.value("namespace").map(Into::into),
            is_implemented,
            locations: locations(node),
            submodules: submodules.collect::<Result<_>>()?,
            features: features.map(Into::into).collect(),
            deviations: deviations.map(Into::into).collect(),
        };
        check(&module).map_err(|message| self.refuse(node, message))?;
        Ok(module)
    }
}
