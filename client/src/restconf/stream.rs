//! An event stream (RFC 8040 section 6).

use std::sync::Arc;

use http_body_util::BodyExt;
use hyper::Method;
use hyper::body::Incoming;
use hyper::header::ACCEPT;
use yang_protocol::__private::{subscription_id, subscription_uri};
use yang_protocol::restconf::{EventDecoder, Media};
use yang_protocol::standard::Root;
use yang_runtime::{ErrorTag, Format};

use super::http::lost;
use super::{Restconf, get};
use crate::error::{Error, ErrorKind, Result};
use crate::events::EventStream;
use crate::events::queue::{self, Receiver, Sender};
use crate::netconf::operations::stream_terms;

impl Restconf {
    /// With the id of the subscription, if it is one of RFC 8650.
    pub(crate) async fn subscribe(&self, wanted: &EventStream) -> Result<(Receiver, Option<u32>)> {
        let name = wanted.name.as_str();
        let streams =
            self.state(&Root::path().restconf_state().streams()).await?.unwrap_or_default();
        let stream = streams.stream.iter().find(|stream| stream.name == name);
        let location =
            stream.and_then(|stream| stream.access.iter().find_map(|way| way.location.as_ref()));
        let lacking = format!("the device has no stream `{name}` over RESTCONF");
        // With RFC 8650 (section 3.2), it need not list any there.
        if streams.stream.is_empty() {
            return match self.establish(&stream_terms(wanted)).await {
                Ok((id, receiver)) => Ok((receiver, Some(id))),
                Err(error) if error.is(ErrorTag::AccessDenied) => Err(error),
                Err(error) if error.is(ErrorTag::ResourceDenied) => Err(error),
                Err(error) if error.kind() != ErrorKind::Refused => Err(error),
                Err(error) => Err(Error::unsupported(format_args!("{lacking}\n{error}"))),
            };
        }
        let location = location.ok_or_else(|| Error::unsupported(lacking))?;
        let mut path = self.http.own_path(&location.to_string())?;
        if let Some(start) = &wanted.start {
            path.extend([if path.contains('?') { "&" } else { "?" }, "start-time=", start]);
        }
        Ok((self.open_stream(path).await?, None))
    }

    /// Makes a subscription with these parameters in XML, which is then also its encoding (RFC 8650).
    pub(crate) async fn establish(&self, terms: &str) -> Result<(u32, Receiver)> {
        let media = Media::Data(Format::Xml);
        let namespace = "urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications";
        let input = Some((media, format!(r#"<input xmlns="{namespace}">{terms}</input>"#)));
        let path = "/operations/ietf-subscribed-notifications:establish-subscription";
        let mut call = self.request(Method::POST, path, input);
        call.headers.retain(|(name, _)| name != ACCEPT);
        call.headers.push((ACCEPT, media.name().into()));
        let output = self.http.send(call).await?.accepted()?.body;
        let id = subscription_id(&output).map_err(Error::protocol)?;
        let uri = subscription_uri(&output).map_err(Error::protocol)?;
        Ok((id, self.open_stream(self.http.own_path(&uri)?).await?))
    }

    async fn open_stream(&self, path: String) -> Result<Receiver> {
        let (connection, response) = self.http.start(get(path, "text/event-stream")).await?;
        if !response.status().is_success() {
            return self
                .http
                .collect(response)
                .await?
                .accepted()
                .and(Err(Error::protocol("no event stream")));
        }
        let (limit, (sender, receiver)) = (self.http.limit, queue::channel(self.http.limit));
        tokio::spawn(async move {
            tokio::select! {
                result = pump(response.into_body(), &sender, limit) => {
                    result.unwrap_or_else(|error| sender.fail(error));
                }
                () = sender.unwanted() => {}
            }
            drop(connection);
        });
        Ok(receiver)
    }
}

async fn pump(mut body: Incoming, sender: &Sender, limit: usize) -> Result<()> {
    let (mut decoder, mut goes_on) = (EventDecoder::new(limit), true);
    while goes_on {
        let frame = body.frame().await.ok_or_else(|| lost("the device has closed the stream"))?;
        let bytes = frame.map_err(lost)?.into_data().unwrap_or_default();
        let each = |event| goes_on = goes_on && sender.send(Arc::new(event));
        decoder.feed(&bytes, each).map_err(Error::protocol)?;
    }
    Ok(())
}
