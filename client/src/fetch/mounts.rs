//! What a device has mounted (RFC 8528 section 3.3).

use yang_parser::__private::{mount_points, mounted_modules};
use yang_parser::{Compilation, Compiler, ListedModule, MountData, YangLibrary};
use yang_runtime::__private::xml_text;
use yang_runtime::datastore::Datastore;
use yang_runtime::schema::{Node, Predicate, Step};
use yang_runtime::{InstanceIdentifier, Schema};

use super::Fetched;
use crate::client::{Client, Link};
use crate::error::{Error, ErrorKind, Result};
use crate::netconf::operations::{self, Filter};
use crate::read::Selection;

const MODULE: &str = "ietf-yang-schema-mount";

/// The nodes that describe a mounted schema, as a subtree filter.
const DESCRIPTION: &str = r#"<yang-library xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-library"/>
<modules-state xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-library"/>
<schema-mounts xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-schema-mount"/>"#;

/// What is known so far. A mounted schema's modules say where the next level is to be looked for.
#[derive(Debug, Default)]
pub(super) struct Mounts {
    /// The top-level `/schema-mounts`, and then the replies about mount points.
    data: Vec<MountData>,
    /// How many mount points have been asked about.
    points: usize,
    /// The library with all that is mounted, once that has been compiled.
    pub(super) library: Option<YangLibrary>,
}

impl Mounts {
    /// Compiles with what is mounted, unless that fails for want of modules that are `missing`.
    pub(super) fn compile(
        &self,
        compiler: Compiler,
        missing: &[(ListedModule, Error)],
    ) -> Result<Compilation, yang_parser::Error> {
        let is_missing = |module: ListedModule| {
            let mut all = module.submodules().chain([module.clone()]);
            all.any(|one| missing.iter().any(|(lost, _)| lost.name() == one.name()))
        };
        match self.mounted_on(compiler.clone()).compile() {
            Err(_) if self.modules().any(is_missing) => compiler.compile(),
            compiled => compiled,
        }
    }

    fn mounted_on(&self, compiler: Compiler) -> Compiler {
        self.data.iter().cloned().fold(compiler, Compiler::mount_data)
    }

    fn modules(&self) -> impl Iterator<Item = ListedModule> {
        self.data.iter().flat_map(mounted_modules)
    }
}

impl Client {
    /// Reads one more level of mounted schemas, and returns their modules. Empty if there is none.
    pub(super) async fn next_mounted(&self, fetched: &mut Fetched) -> Result<Vec<ListedModule>> {
        if fetched.mounts.data.is_empty() {
            let mut listed = fetched.library.modules().iter();
            if listed.any(|module| module.name() == MODULE && module.is_implemented()) {
                fetched.mounts.data.extend(self.described(self.schema_mounts()).await?);
            }
        }
        let names: Vec<_> = fetched.mounts.data.iter().flat_map(mount_points).collect();
        if names.is_empty() {
            return Ok(Vec::new());
        }
        let compiler = fetched.with_library(Compiler::new()).map(|c| fetched.mounts.mounted_on(c));
        let compiled = tokio::task::spawn_blocking(move || compiler?.compile()).await;
        // Whoever compiles the schema is told what is wrong with it.
        let Ok(Ok(compiled)) = compiled else { return Ok(Vec::new()) };
        let (schema, mounts) = (compiled.schema(), &mut fetched.mounts);
        mounts.library = Some(yang_parser::__private::with_mounts_of(&fetched.library, schema));
        let is_listed = |node: &Node<'_>| {
            let name = node.mount_label().map(|label| format!("{}:{label}", node.module().name()));
            name.is_some_and(|name| names.contains(&name)) && (node.is_config() || node.is_state())
        };
        let points: Vec<_> = schema.nodes().filter(is_listed).collect();
        if points.len() <= mounts.points {
            return Ok(Vec::new());
        }
        mounts.points = points.len();
        mounts.data.truncate(1);
        // A reply describes an inner schema only together with those round it.
        let groups: Vec<_> = match self.link() {
            Link::Netconf(_) => vec![points],
            Link::Restconf(_) => points
                .into_iter()
                .filter(|at| at.mounted_in().is_none())
                .map(|at| vec![at])
                .collect(),
        };
        for group in &groups {
            mounts.data.extend(self.described(self.under(schema, group)).await?);
        }
        Ok(mounts.modules().collect())
    }

    /// A device that refuses has nothing mounted that this user may know of.
    async fn described(
        &self,
        request: impl Future<Output = Result<Option<Vec<u8>>>>,
    ) -> Result<Option<MountData>> {
        let reply = match self.timed(request).await {
            Err(error) if error.kind() == ErrorKind::Refused => None,
            reply => reply?,
        };
        reply
            .map(|text| MountData::parse("schema-mounts", text).map_err(Error::protocol))
            .transpose()
    }

    async fn schema_mounts(&self) -> Result<Option<Vec<u8>>> {
        let Link::Restconf(restconf) = self.link() else {
            let filter =
                format!(r#"<schema-mounts xmlns="urn:ietf:params:xml:ns:yang:{MODULE}"/>"#);
            return self.filtered(filter).await;
        };
        let base = if restconf.has_nmda() { "/ds/ietf-datastores:operational" } else { "/data" };
        restconf.get(&format!("{base}/{MODULE}:schema-mounts")).await
    }

    /// A document with the libraries in all instances of the mount points. RESTCONF takes only one.
    async fn under(&self, schema: &Schema, points: &[Node<'_>]) -> Result<Option<Vec<u8>>> {
        let (Link::Restconf(restconf), [point]) = (self.link(), points) else {
            return self.filtered(points.iter().map(|&point| filter(point)).collect()).await;
        };
        let steps =
            way_up(*point).into_iter().rev().map(|at| Step::new(at.qname(), Predicate::None));
        let (source, selection) =
            (Datastore::Operational.into(), Selection::Path(InstanceIdentifier::from_iter(steps)));
        Ok(restconf.read(&source, schema, &selection).await?.map(|(_, reply)| reply.value))
    }

    async fn filtered(&self, subtree: String) -> Result<Option<Vec<u8>>> {
        let (netconf, source) = (self.netconf("a subtree filter")?, Datastore::Operational.into());
        let has_nmda = netconf.has_nmda().await?;
        let request = operations::read(has_nmda, &source, None, &Filter::Subtree(subtree))?;
        Ok(Some(netconf.request(&request).await?.value))
    }
}

fn way_up(point: Node<'_>) -> Vec<Node<'_>> {
    let all = std::iter::successors(Some(point), |node| node.data_parent());
    all.filter(|node| node.parent().is_some()).collect()
}

/// Selects the description in each instance of a mount point, with the keys on the way.
fn filter(point: Node<'_>) -> String {
    way_up(point).into_iter().fold(DESCRIPTION.into(), |inner: String, node| {
        let keys: String = node.keys().map(|key| format!("<{}/>", key.name())).collect();
        let (name, namespace) = (node.name(), xml_text(node.module().namespace()));
        format!(r#"<{name} xmlns="{namespace}">{keys}{inner}</{name}>"#)
    })
}
