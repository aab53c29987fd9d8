//! On-change subscriptions, in process: what they cost a commit, and how fast updates are made.

use std::time::Instant;

use anyhow::{Result, ensure};
use tokio::runtime::{Builder, Runtime};
use yang_parser::Compiler;
use yang_runtime::datastore::{Datastore, Datastores};
use yang_runtime::{Content, InstanceIdentifier, Reader, Tree, Value};
use yang_server::{Server, Session, User};

use crate::measure::median;

pub const SUBSCRIPTIONS: usize = 1000;
pub const RECEIVERS: usize = 100;
const COMMITS: u32 = 1000;

const MODULE: &str = "module ports { namespace urn:ports; prefix p; container ports {
    list port { key id; leaf id { type uint32; } leaf mtu { type uint32; } leaf note { type string; } } } }";

fn runtime() -> Result<Runtime> {
    Ok(Builder::new_multi_thread().enable_time().build()?)
}

async fn start(ports: usize) -> Result<(Server, Session)> {
    let schema = Compiler::new()
        .source("ports.yang", MODULE)
        .server_subscriptions()
        .compile()?
        .into_schema();
    let entries: String =
        (0..ports).map(|id| format!("<port><id>{id}</id><note>a</note></port>")).collect();
    let initial = Tree::from_xml(&schema, format!("<ports xmlns='urn:ports'>{entries}</ports>"))?;
    let server = Server::builder(Datastores::builder(&schema).initial(initial).open()?);
    let server = server.recovery_user("root").build()?;
    let writer = server.session(User::new("root"));
    Ok((server, writer))
}

/// A session that follows one entry, and has had its first update.
async fn receiver(server: &Server, id: usize) -> Result<Session> {
    let request = format!(
        r#"{{"ietf-subscribed-notifications:establish-subscription": {{
            "ietf-yang-push:datastore": "ietf-datastores:running",
            "ietf-yang-push:datastore-xpath-filter": "/ports:ports/port[id='{id}']",
            "ietf-yang-push:on-change": {{}}}}}}"#
    );
    let session = server.session(User::new("root"));
    session
        .call(Reader::new().content(Content::Rpc).read_tree(server.schema(), request)?.value)
        .await?;
    session.next_notification().await?;
    Ok(session)
}

/// Returns the seconds that the commit took.
async fn set_mtu(writer: &Session, id: usize, mtu: u32) -> Result<f64> {
    let path: InstanceIdentifier = format!("/ports:ports/port[id='{id}']/mtu").parse()?;
    let start = Instant::now();
    writer.update(&Datastore::Running, |tree| tree.set_value(&path, Value::Uint32(mtu))).await?;
    Ok(start.elapsed().as_secs_f64())
}

/// The median time of a commit to one leaf. If there are subscriptions, one of them is to its entry.
pub fn commit(ports: usize, subscriptions: usize) -> Result<f64> {
    runtime()?.block_on(async {
        let (server, writer) = start(ports.max(SUBSCRIPTIONS)).await?;
        let (mut receivers, mut times) = (Vec::new(), Vec::new());
        for id in 0..subscriptions {
            receivers.push(receiver(&server, id).await?);
        }
        for id in 0..SUBSCRIPTIONS {
            times.push(set_mtu(&writer, id, 9000).await?);
        }
        for session in &receivers {
            ensure!(session.next_notification().await?.contains(">9000<"), "an update is wrong");
        }
        Ok(median(times))
    })
}

/// The updates a second that reach receivers of the same entry, each of which gets every change.
pub fn updates(ports: usize) -> Result<f64> {
    runtime()?.block_on(async {
        let ((server, writer), mut readers) = (start(ports).await?, Vec::new());
        for _ in 0..RECEIVERS {
            let session = receiver(&server, 0).await?;
            readers.push(tokio::spawn(async move {
                for mtu in 0..COMMITS {
                    let update = session.next_notification().await?;
                    ensure!(update.contains(&format!(">{mtu}</mtu>")), "an update is missing");
                }
                Ok(())
            }));
        }
        let begin = Instant::now();
        for mtu in 0..COMMITS {
            set_mtu(&writer, 0, mtu).await?;
        }
        for reader in readers {
            reader.await??;
        }
        Ok(f64::from(COMMITS) * RECEIVERS as f64 / begin.elapsed().as_secs_f64())
    })
}
