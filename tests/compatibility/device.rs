//! A device: applies configuration, reports state, answers operations, and restarts.

mod model {
    yang_runtime::include_model!("device");
}

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::sync::{Arc, Mutex};

use model::Root;
use model::example_radio::access_point::{Radio, radio::scan};
use model::example_radio::{self, Radar, blink};
use yang_runtime::datastore::{
    Datastore, Datastores, Origin, Read, RedbStorage, Status, Subscriber, Transaction,
};
use yang_runtime::{Call, ErrorTag, Result, Tree};
use yang_server::restconf::Identity;
use yang_server::{Credentials, Server, Session, User, netconf, restconf};

/// The channel that each radio is tuned to. Only radios 0 and 1 are fitted.
#[derive(Clone, Default)]
struct Chip(Arc<Mutex<BTreeMap<u8, u8>>>);

impl Subscriber<Radio> for Chip {
    async fn prepare(&self, transaction: &Transaction<Radio>) -> Result<()> {
        for update in transaction.updates()? {
            if update.after.is_some_and(|radio| radio.channel.is_some_and(|it| *it == 13)) {
                let veto = yang_runtime::Error::new(ErrorTag::InvalidValue, "not licensed here");
                return Err(veto.with_path(&update.path));
            }
        }
        Ok(())
    }

    async fn apply(&self, transaction: &Transaction<Radio>) -> Result<()> {
        let mut tuned = self.0.lock().unwrap();
        for update in transaction.updates()? {
            if let Some(radio) = &update.before {
                tuned.remove(&radio.id);
            }
            match &update.after {
                Some(radio) if radio.id > 1 => {
                    transaction.report(&update.path, Status::Blocked("not fitted".into()))?;
                }
                Some(radio) => tuned.extend(radio.channel.map(|channel| (radio.id, *channel))),
                None => {}
            }
        }
        Ok(())
    }
}

impl example_radio::Handler for Chip {
    async fn blink(&self, call: &Call, input: blink::Input) -> Result<blink::Output> {
        assert_eq!(call.get::<User>().map(User::name), Some("admin"));
        Ok(blink::Output { done: Some(input.times), ..Default::default() })
    }

    async fn scan(&self, _: &Call, keys: scan::Keys, input: scan::Input) -> Result<scan::Output> {
        let quietest = (keys.radio + input.seconds()).try_into()?;
        Ok(scan::Output { quietest, ..Default::default() })
    }
}

async fn boot(folder: &Path, chip: &Chip) -> Result<(Datastores, Server)> {
    let storage = RedbStorage::open(folder.join("config.redb"))?;
    let datastores = Datastores::builder(Root::schema()).storage(storage).open()?;
    let point = Root::path().access_point();
    datastores.subscribe(&point.radio().each(), chip.clone()).await?;
    datastores.provide(&point.uptime(), |_| async { Ok(Some(42)) })?;
    let controller = "192.0.2.1".parse()?;
    datastores.push(|state| state.supply(&point.controller(), &controller, Origin::LEARNED))?;
    let server = Server::builder(datastores.clone())
        .handlers(example_radio::dispatcher(chip.clone()))
        .recovery_user("admin")
        .build()?;
    Ok((datastores, server))
}

async fn call(session: &Session, request: &str) -> Result<String> {
    session.call(Tree::from_json(Root::schema(), request)?).await?.output_to_xml()
}

async fn configure(session: &Session, radio: &str) -> Result<String> {
    let request = format!(
        r#"{{"ietf-netconf-nmda:edit-data": {{"datastore": "ietf-datastores:running",
            "config": {{"example-radio:access-point": {{"radio": [{radio}]}}}}}}}}"#
    );
    call(session, &request).await
}

async fn work(folder: &Path) -> Result<(), Box<dyn Error>> {
    let chip = Chip::default();
    let (datastores, server) = boot(folder, &chip).await?;
    let admin = server.session(User::new("admin"));
    configure(&admin, r#"{"id": 1, "channel": 6}, {"id": 3, "channel": 36}"#).await?;

    let veto = configure(&admin, r#"{"id": 1, "channel": 13}"#).await.unwrap_err();
    assert_eq!(veto.message(), "not licensed here");
    let invalid = configure(&admin, r#"{"id": 3, "band": "low"}"#).await.unwrap_err();
    assert_eq!(invalid.message(), "The low band ends at channel 13.");
    let guest = server.session(User::new("guest"));
    assert_eq!(configure(&guest, r#"{"id": 0}"#).await.unwrap_err().tag(), ErrorTag::AccessDenied);
    assert_eq!(*chip.0.lock().unwrap(), BTreeMap::from([(1, 6)]));

    let read = Read::new(Datastore::Operational).with_origin();
    let point = Root::from_tree(&datastores.snapshot().read(&read).await?)?.access_point;
    assert_eq!(point.radio.iter().map(|radio| radio.id).collect::<Vec<_>>(), [1]);
    assert_eq!(point.uptime, Some(42));
    assert_eq!(point.annotations.leaf("controller").get::<Origin>(), Some(Origin::LEARNED));

    let blinked = call(&admin, r#"{"example-radio:blink": {"times": 2}}"#).await?;
    assert!(blinked.contains(">2</done>"), "{blinked}");
    let scan = r#"{"example-radio:access-point": {"radio": [{"id": 1, "scan": {}}]}}"#;
    assert!(call(&admin, scan).await?.contains(">4</quietest>"));
    server.notify(&Radar { channel: 52.try_into()?, ..Default::default() }).await?;
    Ok(())
}

async fn restart(folder: &Path) -> Result<(), Box<dyn Error>> {
    let chip = Chip::default();
    let (_, server) = boot(folder, &chip).await?;
    assert_eq!(*chip.0.lock().unwrap(), BTreeMap::from([(1, 6)]));

    // One list of users serves both protocols.
    let client = Identity::load_or_create_for(folder.join("admin"), "admin", &[])?;
    let key = netconf::HostKey::load_or_create(folder.join("admin_key"))?.public_key();
    let users = Credentials::new()
        .with_certificate(User::new("admin"), client.certificate())
        .with_authorized_keys(User::new("admin"), &key)?;
    let users = Arc::new(users);
    let ssh = netconf::Listener::builder(server.clone(), users.clone())
        .host_key(netconf::HostKey::load_or_create(folder.join("host_key"))?)
        .bind("127.0.0.1:0")
        .await?;
    let identity = Identity::load_or_create(folder.join("tls"))?;
    let https = restconf::Listener::builder(server, users, identity).bind("127.0.0.1:0").await?;
    assert_ne!(ssh.local_addr().port(), https.local_addr().port());
    tokio::join!(ssh.run(async {}), https.run(async {}));
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let runtime = || tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime()?.block_on(work(folder.path()))?;
    runtime()?.block_on(restart(folder.path()))
}
