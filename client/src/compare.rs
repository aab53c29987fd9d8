//! The differences between two datastores (RFC 9144).

use std::sync::Arc;

use yang_protocol::standard::ietf_nmda_compare::compare::input::FilterSpec;
use yang_protocol::standard::ietf_nmda_compare::compare::output::CompareResponse;
use yang_protocol::standard::ietf_nmda_compare::compare::{Input, Output};
use yang_runtime::__private::{path_from_url, remote};
use yang_runtime::datastore::Datastore;
use yang_runtime::{
    AnyData, Content, Diff, Filter, Format, InstanceIdentifier, Query, Schema, Tree, WithDefaults,
};

use crate::client::{Client, Link};
use crate::error::{ErrorKind, Result};
use crate::netconf::operations;
use crate::read::Selection;
use crate::reply::Reply;

impl Client {
    /// What has to change at a path to make one datastore into another. If only one of them is
    /// `<operational>`, state data is left out and defaults count.
    ///
    /// The device compares if it can, and the trees of the diff then have only what differs.
    /// Otherwise both datastores are read.
    ///
    /// # Errors
    ///
    /// As [`get_tree`](Self::get_tree).
    pub async fn compare(
        &self,
        source: Datastore,
        target: Datastore,
        schema: &Arc<Schema>,
        path: impl AsRef<InstanceIdentifier>,
    ) -> Result<Reply<Diff>> {
        let (path, mut reply) = (path.as_ref(), Reply::of(()));
        let mut query = Query::new().filter(Filter::path(path));
        if let Some(input) = self.comparison(&source, &target, schema, path).await? {
            match self.invoke(&input).await {
                Ok(output) if output.findings.is_empty() => {
                    if let Some(sides) = sides(schema, &output.value) {
                        reply.absorb(output);
                        let [before, after] = reply.absorb(sides).map(|tree| tree.query(&query));
                        return Ok(reply.with(before?.diff(&after?)?));
                    }
                }
                Err(error) if error.kind() != ErrorKind::Refused => return Err(error),
                _ => {}
            }
        }
        if (source == Datastore::Operational) != (target == Datastore::Operational) {
            query = query.config(true).with_defaults(WithDefaults::ReportAll);
        }
        let (source, target, selection) =
            (source.into(), target.into(), Selection::Path(path.clone()));
        let (before, after) = tokio::try_join!(
            self.read(&source, schema, &selection),
            self.read(&target, schema, &selection)
        )?;
        let [before, after] = [before, after].map(|side| reply.absorb(side).query(&query));
        Ok(reply.with(before?.diff(&after?)?))
    }

    /// The request, if the device may have the operation.
    async fn comparison(
        &self,
        source: &Datastore,
        target: &Datastore,
        schema: &Schema,
        path: &InstanceIdentifier,
    ) -> Result<Option<Input>> {
        let (has_nmda, format) = match self.link() {
            Link::Netconf(netconf) => (self.timed(netconf.has_nmda()).await?, Format::Xml),
            Link::Restconf(restconf) => (restconf.has_nmda(), restconf.format()),
        };
        let filter_spec = match operations::Filter::of_path(schema, path)? {
            operations::Filter::Subtree(content) if format == Format::Xml => {
                Some(FilterSpec::SubtreeFilter(AnyData::from_xml(&content)?))
            }
            operations::Filter::Subtree(_) => {
                path.to_string().parse().ok().map(FilterSpec::XpathFilter)
            }
            _ => None,
        };
        // The types have no dynamic datastore.
        let name = |datastore: &Datastore| match datastore {
            Datastore::Dynamic(_) => None,
            _ => datastore.to_string().parse().ok(),
        };
        let both = name(source).zip(name(target)).filter(|_| has_nmda);
        Ok(both.map(|(source, target)| Input { source, target, filter_spec, ..Input::default() }))
    }
}

/// Two trees that differ as the patch says. `None` if it does not say enough for that: it has no
/// old values, or it orders entries.
fn sides(schema: &Arc<Schema>, output: &Output) -> Option<Reply<[Tree; 2]>> {
    let (mut sides, mut reply) = ([Tree::new(schema), Tree::new(schema)], Reply::of(()));
    let edits = match output.compare_response.as_ref()? {
        CompareResponse::Differences(differences) => &differences.yang_patch.edit,
        _ => return Some(reply.with(sides)),
    };
    for edit in edits.iter() {
        let values = [edit.source_value.as_ref(), edit.value.as_ref()];
        match (edit.operation?.to_string().as_str(), values) {
            ("create", [None, Some(_)]) | ("delete" | "remove", [Some(_), None]) => {}
            ("replace", [Some(_), Some(_)]) => {}
            _ => return None,
        }
        let path = path_from_url(schema.root(), edit.target.as_ref()?.as_ref()).ok()?;
        for (side, value) in sides.iter_mut().zip(values) {
            let mut content = Tree::new(schema);
            if let Some(text) = value.map(AnyData::text) {
                let read = remote::read_below(
                    schema,
                    &path.parent()?,
                    Content::Operational,
                    text.as_bytes(),
                );
                let read = read.ok().filter(|read| read.value.contains(&path))?;
                content = reply.absorb(Reply { findings: read.findings, ..Reply::of(read.value) });
            }
            remote::graft(side, &path, &content).ok()?;
        }
    }
    Some(reply.with(sides))
}
