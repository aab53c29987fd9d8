//! Makes a change to a datastore, and answers it.

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::Response;
use yang_runtime::datastore::Datastore;
use yang_runtime::resource::Resource;
use yang_runtime::{Error, ErrorTag, Result, Tree};

use super::change::Change;
use super::conditions::{Conditions, Version};
use super::document::{Content, Item};
use super::exchange::{Exchange, empty, with_header};
use super::failure::{Failure, Outcome, patch_status};
use super::media::Media;
use super::target::{Base, Target};

/// What the user may read of the datastore, on either side of a change.
struct Views {
    before: Tree,
    after: Tree,
}

pub(super) async fn edit(
    exchange: &Exchange,
    target: &Target,
    body: Option<(String, Media)>,
) -> Outcome<Response> {
    let (format, resource) = (exchange.format()?, &target.resource);
    let change = Change::of(exchange, resource, body)?;
    let views = match (commit(exchange, target, &change).await, &change) {
        (Ok(views), _) => views,
        (Err(failure), Change::Patch(patch)) => {
            let (status, report) = failure.patch_report(patch);
            return exchange.document(status, &report);
        }
        (Err(failure), _) => return Err(failure),
    };
    let (response, changed) = match &change {
        Change::Delete => return Ok(empty(StatusCode::NO_CONTENT)),
        Change::Create(child, _) => {
            (with_header(empty(StatusCode::CREATED), LOCATION, &target.url_of(child)), child)
        }
        Change::Replace(_) if resource.count(&views.before) == 0 => {
            (empty(StatusCode::CREATED), resource)
        }
        Change::Replace(_) | Change::Merge(_) => (empty(StatusCode::NO_CONTENT), resource),
        Change::Patch(patch) => {
            let report = patch_status(patch, Item::new("ok", Content::Empty));
            (exchange.document(StatusCode::OK, &report)?, resource)
        }
    };
    let modified = exchange.last_modified(&target.datastore());
    // The change is made, whether or not it has a tag.
    let version = Version::of(changed, &views.after, modified).ok();
    Ok(version.iter().fold(response, |response, version| version.describe(response, format)))
}

async fn commit(exchange: &Exchange, target: &Target, change: &Change) -> Outcome<Views> {
    let (datastores, datastore) = (exchange.server.datastores(), target.datastore());
    let saves = target.base == Base::Data && datastores.datastores().contains(&Datastore::Startup);
    if let Some((holder, _)) = datastores.lock_holder(&Datastore::Startup).filter(|_| saves) {
        let message = format!("{} is locked by session {holder}", Datastore::Startup);
        return Err(Error::new(ErrorTag::InUse, message).into());
    }
    let mut refusal = None;
    let update = |tree: &mut Tree| {
        let before = exchange.session.readable(tree);
        if let Err(failure) = check(exchange, target, change, &before) {
            refusal = Some(failure);
            return Err(Error::new(ErrorTag::OperationFailed, "the request is refused"));
        }
        apply(exchange, &target.resource, change, tree, before)
    };
    let views = exchange.session.update(&datastore, update).await;
    let views = views.map_err(|error| refusal.unwrap_or_else(|| error.into()))?;
    if saves {
        save(exchange).await?;
    }
    Ok(views)
}

/// It sees only what the user may read, so that hidden data answers as absent data does.
fn check(exchange: &Exchange, target: &Target, change: &Change, readable: &Tree) -> Outcome<()> {
    if !change.finds(&target.resource, readable) {
        return Err(Failure::no_instance());
    }
    let conditions = Conditions::of(&exchange.head.headers);
    if !conditions.restrict_writing() {
        return Ok(());
    }
    let modified = exchange.last_modified(&target.datastore());
    conditions.check_write(&Version::of(&target.resource, readable, modified)?)
}

fn apply(
    exchange: &Exchange,
    target: &Resource,
    change: &Change,
    tree: &mut Tree,
    before: Tree,
) -> Result<Views> {
    // Setting a hidden leaf to the value that it has changes nothing, nor does removing an entry
    // that is absent. Success would confirm a guess, so what the change names is checked too.
    if !exchange.session.is_unrestricted() {
        let mut seen = before.clone();
        change.apply(target, &mut seen)?;
        exchange.session.may_edit(tree, &before.diff(&seen)?.to_edit()?)?;
        if let Change::Patch(patch) = change {
            for removed in target.removed_by(patch)? {
                exchange.session.may_edit(tree, &removed.deletion()?)?;
            }
        }
    }
    change.apply(target, tree)?;
    Ok(Views { before, after: exchange.session.readable(tree) })
}

/// Copies `<running>` to `<startup>` (RFC 8040 section 1.4). That is the server's act, not the
/// user's, who may have no right to the rest of the configuration.
async fn save(exchange: &Exchange) -> Outcome<()> {
    let copy = |startup: &mut Tree| {
        *startup = exchange.server.datastores().snapshot().get(&Datastore::Running)?;
        Ok(())
    };
    exchange.session.store().update(&Datastore::Startup, copy).await.map_err(|error| {
        tracing::error!(tag = %error.tag(), "cannot save <running> to <startup>");
        let message = format!("<running> is changed, but <startup> is not: {}", error.tag());
        Error::new(ErrorTag::OperationFailed, message).into()
    })
}
