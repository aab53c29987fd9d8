//! An event stream (RFC 8040 section 6).

use std::sync::Arc;

use http_body_util::BodyExt;
use hyper::body::Incoming;
use yang_protocol::restconf::EventDecoder;
use yang_protocol::standard::Root;

use super::http::lost;
use super::{Restconf, get};
use crate::error::{Error, Result};
use crate::events::queue::{self, Receiver, Sender};

impl Restconf {
    pub(crate) async fn subscribe(&self, name: &str) -> Result<Receiver> {
        let streams =
            self.state(&Root::path().restconf_state().streams()).await?.unwrap_or_default();
        let stream = streams.stream.iter().find(|stream| stream.name == name);
        let location =
            stream.and_then(|stream| stream.access.iter().find_map(|way| way.location.as_ref()));
        let lacking =
            || Error::unsupported(format_args!("the device has no stream `{name}` over RESTCONF"));
        let path = self.http.own_path(&location.ok_or_else(lacking)?.to_string())?;
        let (connection, response) = self.http.start(get(path, "text/event-stream")).await?;
        if !response.status().is_success() {
            return self.http.collect(response).await?.accepted().and(Err(lacking()));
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
