//! An edit as one request (RFC 8040 sections 4.5 to 4.7, RFC 8072).

use hyper::header::{ETAG, IF_MATCH};
use hyper::{Method, StatusCode};
use yang_protocol::restconf::{Media, Resource, read_errors};
use yang_runtime::__private::{path_to_url, remote};
use yang_runtime::{ChangeKind, Diff, InstanceIdentifier, Tree};

use super::Restconf;
use super::http::Call;
use crate::edit::{Edit, Kind};
use crate::error::{Error, Result};
use crate::reply::Reply;

const YANG_PATCH: &str = "urn:ietf:params:restconf:capability:yang-patch:1.0";

/// The datastore as a transaction has first seen it.
#[derive(Default)]
pub(crate) enum Version {
    #[default]
    Unseen,
    /// With its entity tag, if the device has a strong one.
    Seen(Option<String>),
}

impl Restconf {
    pub(crate) async fn note_version(&self, version: &mut Version) -> Result<()> {
        if let Version::Unseen = version {
            let answer =
                self.http.send(self.request(Method::HEAD, "/data?content=config", None)).await?;
            let tag = answer.head.headers.get(ETAG).and_then(|tag| tag.to_str().ok());
            *version = Version::Seen(tag.filter(|tag| !tag.starts_with("W/")).map(Into::into));
        }
        Ok(())
    }

    /// It writes below `/data`, where the device commits and saves by itself (RFC 8040 section 1.4).
    pub(crate) async fn edit(&self, edit: &Edit, version: &Version) -> Result<Reply> {
        let root = InstanceIdentifier::default();
        let mut call = match &edit.kind {
            Kind::Merge => self.with_content(Method::PATCH, &root, &edit.tree)?,
            Kind::Replace => self.with_content(Method::PUT, &edit.path, &edit.tree)?,
            Kind::Delete => self.request(Method::DELETE, &path_to_url("/data", &edit.path), None),
            Kind::Diff(diff) if self.capabilities.iter().any(|uri| uri == YANG_PATCH) => {
                let patch = diff.to_patch("yang-client", self.format)?.to_text(self.format)?;
                self.request(Method::PATCH, "/data", Some((Media::Patch(self.format), patch)))
            }
            Kind::Diff(diff) => self.without_patch(diff)?,
        };
        if let Version::Seen(Some(tag)) = version {
            // The tag is that of the datastore, so a request to another resource cannot carry it.
            if call.target == format!("{}/data", self.root) {
                call.headers.push((IF_MATCH, tag.clone()));
            } else {
                let mut now = Version::Unseen;
                self.note_version(&mut now).await?;
                if !matches!(now, Version::Seen(Some(now)) if now == *tag) {
                    return Err(stale());
                }
            }
        }
        let answer = self.http.send(call).await?;
        if answer.head.status == StatusCode::NOT_FOUND && matches!(edit.kind, Kind::Delete) {
            return Err(Error::refused_as("data-missing", "there is nothing to delete"));
        }
        // Some devices report the errors of a patch with the status 200.
        match read_errors(&answer.accepted()?.body) {
            errors if errors.iter().any(|error| !error.is_warning) => Err(Error::refused(errors)),
            warnings => Ok(Reply { warnings, ..Reply::default() }),
        }
    }

    fn with_content(&self, method: Method, path: &InstanceIdentifier, tree: &Tree) -> Result<Call> {
        let resource = Resource::parse(tree.schema(), &path_to_url("", path))?;
        let body = (Media::Data(self.format), resource.write(tree, self.format)?);
        Ok(self.request(method, &resource.url("/data"), Some(body)))
    }

    /// Only some diffs are one plain request, and several could fail halfway.
    fn without_patch(&self, diff: &Diff) -> Result<Call> {
        let is_merge = |change: &yang_runtime::Change| {
            change.kind() != ChangeKind::Delete && change.placement().is_none()
        };
        match diff.changes() {
            [only] if only.kind() == ChangeKind::Delete => {
                Ok(self.request(Method::DELETE, &path_to_url("/data", only.path()), None))
            }
            changes if changes.iter().all(is_merge) => {
                let mut tree = Tree::new(diff.after().schema());
                for change in changes {
                    remote::graft(&mut tree, change.path(), diff.after())?;
                }
                self.with_content(Method::PATCH, &InstanceIdentifier::default(), &tree)
            }
            _ => Err(Error::unsupported(
                "the device lacks YANG Patch, so it cannot delete or order entries together with \
                 other changes: replace what holds them, or make them one by one",
            )),
        }
    }
}

fn stale() -> Error {
    Error::refused_as("operation-failed", "the datastore has changed since it was read")
}
