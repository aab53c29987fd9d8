//! What POST, PUT, PATCH and DELETE do to a tree (RFC 8040 sections 4.4 to 4.7, RFC 8072).

use axum::http::Method as Http;
use yang_protocol::restconf::Media;
use yang_protocol::restconf::Resource;
use yang_runtime::__private::Proposal;
use yang_runtime::schema::NodeKind;
use yang_runtime::{DefaultOperation, Operation, Patch, Result, Tree};

use super::exchange::Exchange;
use super::failure::{Failure, Outcome};
use super::media;
use super::parameters::{FOR_PLACING, Parameters};
use crate::operations::View;

pub(super) struct Change {
    pub(super) method: Method,
    pub(super) proposal: Proposal,
}

pub(super) enum Method {
    /// With the new child.
    Post(Resource),
    Put,
    Patch,
    Delete,
}

impl Change {
    pub(super) fn of(
        exchange: &Exchange,
        target: &Resource,
        body: Option<(String, Media)>,
    ) -> Outcome<Self> {
        let method = &exchange.head.method;
        let is_placing = matches!(*method, Http::POST | Http::PUT);
        let parameters = exchange.parameters(if is_placing { FOR_PLACING } else { &[] })?;
        if target.is_collection() {
            return Err(Failure::invalid("the URL has to name one entry, after `=`"));
        }
        let edit = |edit| Proposal::Edit(edit, DefaultOperation::Merge);
        let (method, proposal) = match (method, body) {
            (&Http::DELETE, None) => (Method::Delete, edit(target.deletion()?)),
            (&Http::DELETE, Some(_)) => return Err(Failure::invalid("DELETE takes no body")),
            (_, None) => return Err(Failure::invalid(format!("{method} needs a body"))),
            (&Http::POST, Some((text, Media::Data(format)))) => {
                let (child, content) = target.read_child(&text, format)?;
                let content = steer(content, &child, Operation::Create, &parameters)?;
                (Method::Post(child), edit(content))
            }
            (&Http::PUT, Some((text, Media::Data(format)))) => {
                let content =
                    steer(target.read(&text, format)?, target, Operation::Replace, &parameters)?;
                let is_whole = target.node().kind() == NodeKind::Root;
                (Method::Put, if is_whole { Proposal::Whole(content) } else { edit(content) })
            }
            (_, Some((text, Media::Data(format)))) => {
                (Method::Patch, edit(target.read(&text, format)?))
            }
            (&Http::PATCH, Some((text, Media::Patch(_)))) => {
                (Method::Patch, Proposal::Patch(target.path().clone(), Patch::parse(text)?))
            }
            (_, Some((_, Media::Patch(_)))) => return Err(media::unsupported()),
        };
        Ok(Self { method, proposal })
    }

    /// Whether a datastore has what must be there already.
    pub(super) fn finds(&self, target: &Resource, view: &View<'_>) -> bool {
        // A non-presence container is there to be filled whenever its parent is.
        let mut lineage = std::iter::successors(Some(target.clone()), Resource::parent);
        match self.method {
            Method::Put => true,
            Method::Delete => view.offers(target, &self.proposal),
            Method::Post(_) | Method::Patch => lineage
                .find(|resource| !resource.node().is_non_presence_container())
                .is_none_or(|resource| view.offers(&resource, &self.proposal)),
        }
    }
}

/// Gives the resource in an edit its operation and its place.
fn steer(
    mut edit: Tree,
    resource: &Resource,
    operation: Operation,
    parameters: &Parameters,
) -> Result<Tree> {
    if let Some(insert) = parameters.insert {
        let point = parameters.point.as_ref().map(|point| Resource::parse(edit.schema(), point));
        resource.place(&mut edit, insert, point.transpose()?.as_ref())?;
    }
    if resource.node().kind() != NodeKind::Root {
        edit.annotate(resource.path(), |annotations| annotations.set::<Operation>(operation))?;
    }
    Ok(edit)
}
