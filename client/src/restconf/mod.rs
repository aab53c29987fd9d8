//! A RESTCONF server (RFC 8040, RFC 8527): finding its root, reading, and operations.

mod http;
mod stream;
mod write;

use hyper::header::{ACCEPT, CONTENT_TYPE};
use hyper::{Method, StatusCode};
use yang_protocol::__private::read_host_meta;
use yang_protocol::restconf::Media;
use yang_protocol::standard::Root;
use yang_runtime::__private::{path_to_url, remote};
use yang_runtime::datastore::Datastore;
use yang_runtime::schema::{NodeKind, Predicate};
use yang_runtime::{Content, Format, InstanceIdentifier, Path, Schema, Trail, Tree};

use self::http::{Answer, Call, Http};
pub(crate) use self::write::Version;
use crate::builder::ClientBuilder;
use crate::error::{Error, ErrorKind, Result};
use crate::read::{Selection, Source};
use crate::reply::Reply;
use crate::transport::address::Address;

/// The revision of the YANG library that goes with NMDA (RFC 8527 section 2).
const NMDA_LIBRARY: &str = "2019-01-04";

pub(crate) struct Restconf {
    http: Http,
    /// The path of `{+restconf}`.
    root: String,
    format: Format,
    has_nmda: bool,
    capabilities: Vec<String>,
}

fn get(target: String, accept: &str) -> Call {
    Call {
        method: Method::GET,
        target,
        headers: vec![(ACCEPT, accept.into())],
        body: [].as_slice().into(),
    }
}

impl Restconf {
    pub(crate) async fn open(settings: &ClientBuilder, address: &Address) -> Result<Self> {
        let (http, mut root) = (Http::new(settings, address)?, address.path.clone());
        if root.len() <= 1 {
            let meta =
                http.send(get("/.well-known/host-meta".into(), "application/xrd+xml")).await?;
            // A second try with a wrong password would count towards locking the account.
            let is_refused = meta.head.status == StatusCode::UNAUTHORIZED;
            let meta = if is_refused { meta.accepted()? } else { meta };
            root = http.own_path(read_host_meta(&meta.body).as_deref().unwrap_or("/restconf"))?;
        }
        root.truncate(root.trim_end_matches('/').len());
        // JSON has a form for all entries of a list, and XML has none.
        let either = "application/yang-data+json, application/yang-data+xml;q=0.9";
        let version = http.send(get(format!("{root}/yang-library-version"), either)).await?;
        if version.head.status == StatusCode::NOT_FOUND {
            let message = format!("{address} has no RESTCONF at `{root}`");
            return Err(Error::new(ErrorKind::Connection, message));
        }
        let version = version.accepted()?;
        let text = String::from_utf8_lossy(&version.body);
        let is_date = |word: &&str| word.len() == NMDA_LIBRARY.len();
        let date = text.split(|c: char| !c.is_ascii_digit() && c != '-').find(is_date);
        let mut restconf = Self {
            http,
            root,
            format: if text.trim_start().starts_with('<') { Format::Xml } else { Format::Json },
            has_nmda: date.is_some_and(|date| date >= NMDA_LIBRARY),
            capabilities: Vec::new(),
        };
        // Access control may hide them.
        match restconf.state(&Root::path().restconf_state().capabilities()).await {
            Ok(all) => {
                let all = all.unwrap_or_default().capability;
                restconf.capabilities = all.iter().map(ToString::to_string).collect();
            }
            Err(error) if error.kind() == ErrorKind::Refused => {}
            Err(error) => return Err(error),
        }
        Ok(restconf)
    }

    pub(crate) fn capabilities(&self) -> &[String] {
        &self.capabilities
    }

    pub(crate) fn has_nmda(&self) -> bool {
        self.has_nmda
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    /// A request for a path below the root.
    fn request(&self, method: Method, path: &str, body: Option<(Media, String)>) -> Call {
        let mut call = get(format!("{}{path}", self.root), Media::Data(self.format).name());
        if let Some((media, text)) = body {
            call.headers.push((CONTENT_TYPE, media.name().into()));
            call.body = text.into();
        }
        Call { method, ..call }
    }

    /// The body of a resource, unless there is no such instance.
    pub(crate) async fn get(&self, path: &str) -> Result<Option<Vec<u8>>> {
        match self.http.send(self.request(Method::GET, path, None)).await? {
            answer if answer.head.status == StatusCode::NOT_FOUND => Ok(None),
            answer => Ok(Some(answer.accepted()?.body).filter(|body| !body.is_empty())),
        }
    }

    /// State data of the standard modules.
    async fn state<T>(&self, path: &Path<T>) -> Result<Option<T>> {
        let Some(body) = self.get(&path.to_restconf_url("/data")).await? else { return Ok(None) };
        let parent = path.as_ref().parent().unwrap_or_default();
        let read = remote::read_below(Root::schema(), &parent, Content::Operational, &body);
        read.and_then(|read| read.value.get(path)).map_err(Error::protocol)
    }

    /// A document with the selection or with more, and the instance whose children it holds.
    pub(crate) async fn read(
        &self,
        source: &Source,
        schema: &Schema,
        selection: &Selection,
    ) -> Result<Option<(InstanceIdentifier, Reply<Vec<u8>>)>> {
        let path = match selection {
            Selection::Path(path) => self.resource_around(schema, path)?,
            _ => InstanceIdentifier::default(),
        };
        let (base, content) = match &source.datastore {
            datastore if self.has_nmda => (format!("/ds/{datastore}"), None),
            Datastore::Running => ("/data".into(), Some("content=config".to_owned())),
            Datastore::Operational => ("/data".into(), None),
            other => {
                return Err(Error::unsupported(format!("the device lacks NMDA, and so `{other}`")));
            }
        };
        if !self.has_nmda {
            source.require_no_origin()?;
        }
        let defaults = source.defaults.map(|mode| format!("with-defaults={mode}"));
        let origin = source.with_origin.then(|| "with-origin".into());
        let query: Vec<_> = [content, defaults, origin].into_iter().flatten().collect();
        let mark = if query.is_empty() { "" } else { "?" };
        let body =
            self.get(&format!("{}{mark}{}", path_to_url(&base, &path), query.join("&"))).await?;
        let is_certain = matches!(source.datastore, Datastore::Running | Datastore::Operational);
        if body.is_none() && (!is_certain || path.steps().is_empty()) {
            // It may be the datastore that is missing.
            let probe = self.request(Method::HEAD, &base, None);
            if self.http.send(probe).await?.head.status == StatusCode::NOT_FOUND {
                return Err(Error::unsupported(format!(
                    "the device has no `{}`",
                    source.datastore
                )));
            }
        }
        Ok(body.map(|body| (path.parent().unwrap_or_default(), Reply::of(body))))
    }

    /// The smallest resource that holds all that a path selects.
    fn resource_around(
        &self,
        schema: &Schema,
        path: &InstanceIdentifier,
    ) -> Result<InstanceIdentifier> {
        let (trail, mut steps) = (Trail::new(schema, path)?, Vec::new());
        for ((node, predicate), step) in trail.steps().zip(trail.path().steps()) {
            let is_plural = matches!(node.kind(), NodeKind::List | NodeKind::LeafList);
            if is_plural && matches!(predicate, Predicate::None | Predicate::Position(_)) {
                let all = yang_runtime::schema::Step::new(node.qname(), Predicate::None);
                steps.extend((self.format == Format::Json).then_some(all));
                break;
            }
            // A key on its own would be read as a second one of its entry.
            steps.extend((!node.is_key()).then(|| step.clone()));
        }
        Ok(steps.into_iter().collect())
    }

    /// Posts the input of an operation, and returns its output.
    pub(crate) async fn call(
        &self,
        operation: &InstanceIdentifier,
        request: &Tree,
    ) -> Result<Reply<Vec<u8>>> {
        let base = match operation.steps().len() {
            1 => "/operations",
            _ if self.has_nmda => "/ds/ietf-datastores:operational",
            _ => "/data",
        };
        let input = remote::write_input(request, self.format)?;
        let input = input.map(|text| (Media::Data(self.format), text));
        let call = self.request(Method::POST, &path_to_url(base, operation), input);
        let Answer { body, .. } = self.http.send(call).await?.accepted()?;
        let is_empty = matches!(body.trim_ascii(), b"" | b"{}");
        Ok(Reply::of(if is_empty { "<rpc-reply><ok/></rpc-reply>".into() } else { body }))
    }

    /// The text of a module at the `location` that the library gives (RFC 8040 section 3.7).
    #[cfg(feature = "fetch")]
    pub(crate) async fn download(&self, url: &str) -> Result<Vec<u8>> {
        let call = get(self.http.own_path(url)?, "application/yang, */*;q=0.1");
        Ok(self.http.send(call).await?.accepted()?.body)
    }
}
