//! A controller: logs in to a device, configures it, calls it, and listens to it.

#[allow(dead_code)]
mod model {
    yang_runtime::include_model!("device");
}

use std::error::Error;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use model::Root;
use model::example_radio::access_point::{Radio, radio::scan};
use model::example_radio::{self, Radar, blink};
use yang_client::{Client, Datastore, Edit, ErrorKind, Selection, Source};
use yang_runtime::datastore::{Datastores, Origin};
use yang_runtime::{Call, ErrorTag, WithDefaults};
use yang_server::netconf::{HostKey, Listener};
use yang_server::{Credentials, Server, User};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

struct Lamp;

impl example_radio::Handler for Lamp {
    async fn blink(&self, _: &Call, input: blink::Input) -> yang_runtime::Result<blink::Output> {
        Ok(blink::Output { done: Some(input.times), ..Default::default() })
    }
}

async fn device(key: &Path) -> Result<(Server, String)> {
    let server = Server::builder(Datastores::builder(Root::schema()).open()?);
    let server = server.handlers(example_radio::dispatcher(Lamp)).recovery_user("admin").build()?;
    let public = HostKey::load_or_create(key)?.public_key();
    let users = Credentials::new().with_authorized_keys(User::new("admin"), public)?;
    let listener = Listener::builder(server.clone(), Arc::new(users))
        .module_text("example-radio", Some("2026-01-01"), include_str!("yang/example-radio.yang"))
        .bind("127.0.0.1:0")
        .await?;
    let url = format!("netconf://admin@{}", listener.local_addr());
    tokio::spawn(listener.run(std::future::pending::<()>()));
    Ok((server, url))
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    let folder = tempfile::tempdir()?;
    let (server, url) = device(&folder.path().join("key")).await?;
    let login = (Client::builder().key_file(folder.path().join("key")))
        .known_hosts(folder.path().join("known_hosts"))
        .timeout(Duration::from_secs(300));
    let unknown = login.connect(&url).await.unwrap_err();
    assert_eq!(unknown.kind(), ErrorKind::Untrusted);
    let client = login.fingerprint(unknown.fingerprint().ok_or("none")?).connect(&url).await?;

    let point = Root::path().access_point();
    let radio = point.radio().entry(1);
    client.merge(&radio.channel(), &36.try_into()?).await?;
    let mut transaction = client.transaction().await?;
    let current = transaction.get(&point).await?.value.unwrap_or_default();
    let mut wanted = current.clone();
    wanted.radio.get_or_insert(2);
    transaction.apply(&point.diff(&current, &wanted)?).await?;
    transaction.commit_confirmed(Duration::from_secs(600)).await?.confirm().await?;
    let refusal = client.delete(&point.radio().entry(3)).await.unwrap_err();
    assert!(refusal.is(ErrorTag::DataMissing) && refusal.rpc_errors()[0].path.is_some());

    let reply = client.get(Source::new(Datastore::Operational).with_origin(), &radio).await?;
    assert!(reply.findings.is_empty() && reply.warnings.is_empty());
    assert_eq!(reply.value.ok_or("none")?.annotations.get::<Origin>(), Some(Origin::INTENDED));
    let defaults = Source::new(Datastore::Running).with_defaults(WithDefaults::ReportAll);
    let powers = client.get_each(defaults, &point.radio().each().power()).await?.value;
    assert_eq!(powers.iter().flat_map(|(path, _)| path.key::<Radio>()).collect::<Vec<_>>(), [1, 2]);

    let input = blink::Input { times: 3, ..Default::default() };
    assert_eq!(client.invoke(&input).await?.value.done, Some(3));
    let unhandled = client.invoke_at(&radio.scan(), &scan::Input::default()).await.unwrap_err();
    assert!(unhandled.is(ErrorTag::OperationNotSupported));
    let mut radars = client.notifications::<Radar>("NETCONF").await?;
    let radar = Radar { channel: 52.try_into()?, ..Default::default() };
    server.notify(&radar).await?;
    assert_eq!(radars.next().await.ok_or("ended")??.value, radar);

    let schema = client.fetch(folder.path().join("yang"), |_, _| {}).await?.schema()?;
    let tree = client.get_tree(Datastore::Running, &schema, &Selection::All).await?.value;
    client.edit(Edit::delete_tree(&radio, &schema)?).await?;
    client.edit(Edit::merge_tree(&tree)?).await?;
    assert!(client.get(Datastore::Running, &radio).await?.value.is_some());
    let diff = client.compare(Datastore::Running, Datastore::Intended, &schema, &point).await?;
    assert!(diff.value.is_empty());
    Ok(client.close().await?)
}
