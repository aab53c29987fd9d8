//! What POST, PUT, PATCH and DELETE do to a tree (RFC 8040 sections 4.4 to 4.7, RFC 8072).

use axum::http::Method;
use yang_runtime::resource::Resource;
use yang_runtime::schema::NodeKind;
use yang_runtime::{DefaultOperation, Operation, Patch, Result, Tree};

use super::exchange::Exchange;
use super::failure::{Failure, Outcome};
use super::media::{self, Media};
use super::parameters::{FOR_PLACING, Parameters};

pub(super) enum Change {
    /// The new child, and the edit that makes it.
    Create(Resource, Tree),
    Replace(Tree),
    Merge(Tree),
    Patch(Patch),
    Delete,
}

impl Change {
    pub(super) fn of(
        exchange: &Exchange,
        target: &Resource,
        body: Option<(String, Media)>,
    ) -> Outcome<Self> {
        let method = &exchange.head.method;
        let is_placing = matches!(*method, Method::POST | Method::PUT);
        let parameters = exchange.parameters(if is_placing { FOR_PLACING } else { &[] })?;
        if target.is_collection() {
            return Err(Failure::invalid("the URL has to name one entry, after `=`"));
        }
        Ok(match (method, body) {
            (&Method::DELETE, None) => Self::Delete,
            (&Method::DELETE, Some(_)) => return Err(Failure::invalid("DELETE takes no body")),
            (_, None) => return Err(Failure::invalid(format!("{method} needs a body"))),
            (&Method::POST, Some((text, Media::Data(format)))) => {
                let (child, edit) = target.read_child(&text, format)?;
                let edit = steer(edit, &child, Operation::Create, &parameters)?;
                Self::Create(child, edit)
            }
            (&Method::PUT, Some((text, Media::Data(format)))) => Self::Replace(steer(
                target.read(&text, format)?,
                target,
                Operation::Replace,
                &parameters,
            )?),
            (_, Some((text, Media::Data(format)))) => Self::Merge(target.read(&text, format)?),
            (&Method::PATCH, Some((text, Media::Patch(_)))) => Self::Patch(Patch::parse(text)?),
            (_, Some((_, Media::Patch(_)))) => return Err(media::unsupported()),
        })
    }

    /// Whether a tree has what must be there already.
    pub(super) fn finds(&self, target: &Resource, tree: &Tree) -> bool {
        // A non-presence container is there to be filled whenever its parent is.
        let mut lineage = std::iter::successors(Some(target.clone()), Resource::parent);
        match self {
            Self::Replace(_) => true,
            Self::Delete => target.count(tree) > 0,
            _ => lineage
                .find(|resource| !resource.node().is_non_presence_container())
                .is_none_or(|resource| resource.count(tree) > 0),
        }
    }

    pub(super) fn apply(&self, target: &Resource, tree: &mut Tree) -> Result<()> {
        match self {
            Self::Replace(edit) if target.node().kind() == NodeKind::Root => {
                tree.edit(edit, DefaultOperation::Replace)
            }
            Self::Create(_, edit) | Self::Replace(edit) | Self::Merge(edit) => {
                tree.edit(edit, DefaultOperation::Merge)
            }
            Self::Patch(patch) => tree.patch_at(target.path(), patch),
            Self::Delete => tree.edit(&target.deletion()?, DefaultOperation::Merge),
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
