//! Follows a datastore with YANG-Push (RFC 8641), over NETCONF (RFC 8640) or RESTCONF (RFC 8650).

use std::sync::Arc;
use std::time::Duration;

use yang_protocol::__private::{PushEdit, PushUpdate, Pushed, event_time};
use yang_runtime::__private::{path_from_url, remote};
use yang_runtime::datastore::Datastore;
use yang_runtime::{
    Content, ErrorTag, Filter, Finding, InstanceIdentifier, Path, Query, Schema, Tree,
};

use super::{Event, Subscription};
use crate::client::{Client, Link};
use crate::error::{Error, ErrorKind, Result};
use crate::netconf::operations;

/// When a device sends what is followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trigger {
    /// At the start, and whenever it changes.
    OnChange,
    /// Each time that this much has passed, which counts in hundredths of a second.
    Periodic(Duration),
    /// As `OnChange`, but with at least this much time from one update to the next.
    Dampened(Duration),
}

impl Client {
    /// What a datastore has at a typed path, again and again. The device's patches are applied here,
    /// so each event has the whole value.
    ///
    /// # Errors
    ///
    /// If the device refuses, as one without YANG-Push does.
    pub async fn follow<T: 'static>(
        &self,
        datastore: Datastore,
        path: &Path<T>,
        trigger: Trigger,
    ) -> Result<Subscription<Option<T>>> {
        let (schema, typed) = (remote::schema_of_path(path), path.clone());
        Tree::new(schema).get(path)?;
        self.establish(&datastore, schema, path.as_ref(), trigger, move |tree| tree.get(&typed))
            .await
    }

    /// The same as a tree of any schema. A list without keys in the path stands for all its entries.
    ///
    /// # Errors
    ///
    /// As [`follow`](Self::follow).
    pub async fn follow_tree(
        &self,
        datastore: Datastore,
        schema: &Arc<Schema>,
        path: impl AsRef<InstanceIdentifier>,
        trigger: Trigger,
    ) -> Result<Subscription<Tree>> {
        let query = Query::new().filter(Filter::path(&path));
        self.establish(&datastore, schema, path.as_ref(), trigger, move |tree| tree.query(&query))
            .await
    }

    async fn establish<T>(
        &self,
        datastore: &Datastore,
        schema: &Arc<Schema>,
        path: &InstanceIdentifier,
        trigger: Trigger,
        convert: impl Fn(&Tree) -> yang_runtime::Result<T> + Send + Sync + 'static,
    ) -> Result<Subscription<T>> {
        let filter = operations::Filter::of_path(schema, path)?;
        let terms = operations::subscription_terms(datastore, schema, &filter, trigger)?;
        let ((id, messages), lease) = match self.link() {
            Link::Netconf(netconf) => {
                // The first update may follow the reply at once.
                let messages = netconf.listen();
                let lease = self.timed(netconf.establish(&terms)).await?;
                ((lease.id, messages), Some(lease))
            }
            Link::Restconf(restconf) => (self.timed(restconf.establish(&terms)).await?, None),
        };
        let messages = Some(messages);
        let (mut tree, path) = (Tree::new(schema), path.clone());
        let decode = Box::new(move |message: &[u8]| {
            let update = PushUpdate::read(message).map_err(Error::protocol)?;
            let Some(update) = update.filter(|update| update.id == Some(id)) else {
                return Ok(None);
            };
            // The next one depends on nothing that this one lacks.
            if update.is_incomplete && matches!(trigger, Trigger::Periodic(_)) {
                let message = "the device could not gather all data of this period";
                return Err(yang_runtime::Error::new(ErrorTag::OperationFailed, message).into());
            }
            let Some(findings) = apply(&mut tree, update)? else { return Ok(None) };
            let time = event_time(message).unwrap_or_default();
            Ok(Some(Event { time, path: path.clone(), value: convert(&tree)?, findings }))
        });
        Ok(Subscription { lease, client: self.clone(), messages, decode })
    }
}

/// Returns the findings, or `None` if it has no data.
fn apply(tree: &mut Tree, update: PushUpdate) -> Result<Option<Vec<Finding>>> {
    let interrupted = |reason: String| Err(Error::new(ErrorKind::Interrupted, reason));
    let mut findings = Vec::new();
    match update.content {
        _ if update.is_incomplete => return interrupted("the device has left changes out".into()),
        Pushed::Contents(document) => {
            let root = InstanceIdentifier::default();
            let read =
                remote::read_below(tree.schema(), &root, Content::Operational, document.as_bytes());
            let read = read.map_err(Error::protocol)?;
            (*tree, findings) = (read.value, read.findings);
        }
        Pushed::Changes(edits) => {
            for edit in edits {
                findings.extend(change(tree, &edit).map_err(Error::protocol)?);
            }
        }
        Pushed::State(name, reason) if name == "subscription-terminated" => {
            return interrupted(format!("the device has ended the subscription: {reason}"));
        }
        // After a suspension, the device sends all that it has held back (RFC 8641 section 3.11.1).
        Pushed::State(..) => return Ok(None),
    }
    Ok(Some(findings))
}

/// A `create` of what exists, and a `delete` of what does not, are no errors (RFC 8641 section 3.5.2).
fn change(tree: &mut Tree, edit: &PushEdit) -> yang_runtime::Result<Vec<Finding>> {
    let schema = tree.schema().clone();
    let path = match remote::target(&schema, &edit.target) {
        Ok(path) => path,
        Err(unknown) => return Ok(vec![unknown]),
    };
    let mut findings = Vec::new();
    match (edit.operation.as_str(), &edit.value) {
        ("delete" | "remove", _) => _ = tree.remove(&path)?,
        (operation, Some(value)) if operation != "move" => {
            let parent = path.parent().unwrap_or_default();
            let read =
                remote::read_below(&schema, &parent, Content::Operational, value.as_bytes())?;
            findings = read.findings;
            match operation {
                "merge" => remote::overlay(tree, &read.value)?,
                _ => remote::graft(tree, &path, &read.value)?,
            }
        }
        _ => {}
    }
    if matches!(edit.operation.as_str(), "insert" | "move") {
        let point =
            edit.point.as_deref().map(|url| path_from_url(schema.root(), url)).transpose()?;
        remote::place(
            tree,
            &path,
            edit.place.as_deref().unwrap_or("last").parse()?,
            point.as_ref(),
        )?;
    }
    Ok(findings)
}
