//! The worked examples of RFC 8342, appendices B and C.

use nmda::example_system::{bgp, interfaces, system};
use yang_runtime::Entry;
use yang_runtime::datastore::Status;

use super::*;

#[test]
fn system_example() {
    let (datastores, path) = (builder().open().unwrap(), Root::path().system());
    subscribe(&datastores, &path.interface().each(), |transaction| {
        let missing = transaction
            .updates()?
            .into_iter()
            .filter(|update| update.after.as_ref().is_some_and(|port| port.name == "eth1"));
        missing.into_iter().try_for_each(|update| {
            transaction.report(&update.path, Status::Blocked("no such port".into()))
        })
    });
    let intended = "<system><hostname>foo.example.com</hostname>
        <interface><name>eth0</name><auto-negotiation><speed>1000</speed></auto-negotiation>
          <address><ip>2001:db8::10</ip><prefix-length>64</prefix-length></address></interface>
        <interface><name>eth1</name><address><ip>2001:db8::20</ip><prefix-length>64</prefix-length></address></interface></system>";
    edit(&datastores, intended);
    datastores
        .push(|state| {
            let (eth0, lo0) = (path.interface().entry("eth0"), path.interface().entry("lo0"));
            let address = |ip: &str, length| system::interface::Address {
                prefix_length: Some(length),
                ..Entry::with_key(ip.parse().unwrap())
            };
            let (learned, mut loopback) =
                (address("2001:db8::1:100", 64), system::Interface::with_key("lo0".into()));
            loopback.address.insert(address("::1", 128));
            state.impose(&path.hostname(), &"bar.example.com".into(), Origin::LEARNED)?;
            state.set(&eth0.speed(), &100)?;
            state.supply(&eth0.address().entry(learned.key()), &learned, Origin::LEARNED)?;
            state.supply(&lo0, &loopback, Origin::SYSTEM)
        })
        .unwrap();

    assert_has(&datastores, Datastore::Intended, intended);
    assert_is(
        &operational(&datastores),
        r#"<system or:origin="or:intended"><hostname or:origin="or:learned">bar.example.com</hostname>
          <interface><name>eth0</name>
            <auto-negotiation><enabled or:origin="or:default">true</enabled><speed>1000</speed></auto-negotiation>
            <speed>100</speed>
            <address><ip>2001:db8::10</ip><prefix-length>64</prefix-length></address>
            <address or:origin="or:learned"><ip>2001:db8::1:100</ip><prefix-length>64</prefix-length></address></interface>
          <interface or:origin="or:system"><name>lo0</name><address><ip>::1</ip><prefix-length>128</prefix-length></address></interface>
        </system>"#,
    );
}

#[test]
fn bgp_example_with_its_remnant_peer() {
    let (datastores, closing) = (builder().open().unwrap(), Log::new());
    let log = closing.clone();
    subscribe(&datastores, &Root::path().bgp().peer().each(), move |transaction| {
        for update in transaction.updates()? {
            let (peer, bgp) =
                (update.below(), transaction.after().get(&Root::path().bgp())?.unwrap_or_default());
            if update.after.is_none() {
                transaction.report(&peer, Status::Applying)?;
                transaction
                    .datastores()
                    .push(|state| state.set(&peer.state(), &bgp::peer::State::Closing))?;
                log.add((transaction.clone(), update.path));
                continue;
            }
            transaction.datastores().push(|state| {
                state.supply(&peer.local_as(), &bgp.local_as.unwrap(), Origin::DEFAULT)?;
                state.supply(&peer.peer_as(), &bgp.peer_as.unwrap(), Origin::DEFAULT)?;
                state.supply(&peer.local_port(), &"60794".parse().unwrap(), Origin::SYSTEM)?;
                state.set(&peer.state(), &bgp::peer::State::Established)
            })?;
        }
        Ok(())
    });
    let expected = |state: &str| {
        format!(
            r#"<bgp or:origin="or:intended"><local-as>64501</local-as><peer-as>64502</peer-as>
              <peer><name>2001:db8::2:3</name>
                <local-as or:origin="or:default">64501</local-as><peer-as or:origin="or:default">64502</peer-as>
                <local-port or:origin="or:system">60794</local-port><remote-port or:origin="or:default">179</remote-port>
                <state>{state}</state></peer></bgp>"#
        )
    };
    edit(
        &datastores,
        "<bgp><local-as>64501</local-as><peer-as>64502</peer-as><peer><name>2001:db8::2:3</name></peer></bgp>",
    );
    assert_is(&operational(&datastores), &expected("established"));

    edit(
        &datastores,
        r#"<bgp><peer nc:operation="delete"><name>2001:db8::2:3</name></peer></bgp>"#,
    );
    assert_has(
        &datastores,
        Datastore::Intended,
        "<bgp><local-as>64501</local-as><peer-as>64502</peer-as></bgp>",
    );
    assert_is(&operational(&datastores), &expected("closing"));

    let (transaction, peer) = closing.take().remove(0);
    datastores.push(|state| state.remove(&peer)).unwrap();
    transaction.report(&peer, Status::Applied).unwrap();
    assert_is(
        &operational(&datastores),
        r#"<bgp or:origin="or:intended"><local-as>64501</local-as><peer-as>64502</peer-as></bgp>"#,
    );
}

#[test]
fn pre_provisioned_interface() {
    let (datastores, port) =
        (builder().open().unwrap(), Root::path().interfaces().interface().entry("et-0/0/0"));
    let no_card = || Status::Blocked("no card".into());
    subscribe(&datastores, &port, move |transaction| {
        transaction.report(&transaction.updates()?[0].path, no_card())
    });
    edit(
        &datastores,
        "<interfaces><interface><name>et-0/0/0</name><description>Test interface</description></interface></interfaces>",
    );
    assert!(operational(&datastores).is_empty());
    assert_eq!(status(&datastores, Datastore::Intended, port.description()), "blocked: no card");

    datastores.report(&port, Status::Applied).unwrap();
    datastores.push(|state| state.supply(&port.mtu(), &1500, Origin::SYSTEM)).unwrap();
    assert_is(
        &operational(&datastores),
        r#"<interfaces or:origin="or:intended"><interface><name>et-0/0/0</name><description>Test interface</description>
           <mtu or:origin="or:system">1500</mtu></interface></interfaces>"#,
    );

    datastores.report(&port, no_card()).unwrap();
    datastores.push(|state| state.remove(port.mtu())).unwrap();
    assert!(operational(&datastores).is_empty());
}

#[test]
fn system_provided_interface() {
    let (datastores, lo0) =
        (builder().open().unwrap(), Root::path().interfaces().interface().entry("lo0"));
    let ip_address = vec!["127.0.0.1".parse().unwrap(), "::1".parse().unwrap()];
    let loopback = interfaces::Interface { ip_address, ..Entry::with_key("lo0".into()) };
    datastores.push(|state| state.supply(&lo0, &loopback, Origin::SYSTEM)).unwrap();
    assert_is(
        &operational(&datastores),
        r#"<interfaces or:origin="or:system"><interface><name>lo0</name>
           <ip-address>127.0.0.1</ip-address><ip-address>::1</ip-address></interface></interfaces>"#,
    );
    assert_eq!(status(&datastores, Datastore::Operational, lo0.name()), "system-controlled");

    edit(
        &datastores,
        "<interfaces><interface><name>lo0</name><description>loopback</description><ip-address>::1</ip-address></interface></interfaces>",
    );
    assert_is(
        &operational(&datastores),
        r#"<interfaces or:origin="or:intended"><interface><name>lo0</name><description>loopback</description>
           <ip-address>::1</ip-address><ip-address or:origin="or:system">127.0.0.1</ip-address></interface></interfaces>"#,
    );
}

#[test]
fn ephemeral_datastore() {
    let (storage, seen) = (yang_runtime::datastore::MemoryStorage::default(), Log::new());
    let origin = Origin::new(QName::new("example-ds-ephemeral", "or-ephemeral"));
    let open = || {
        builder()
            .storage(storage.clone())
            .dynamic(ephemeral().identity(), origin.clone())
            .open()
            .unwrap()
    };
    let (datastores, log, mtu) =
        (open(), seen.clone(), Root::path().interfaces().interface().entry("a").mtu());
    subscribe(&datastores, &mtu, move |transaction| {
        transaction.updates().map(|updates| log.add(updates[0].after))
    });
    let running = "<interfaces><interface><name>a</name><description>up</description><mtu>1500</mtu></interface></interfaces>";
    edit(&datastores, running);
    edit_in(&datastores, &ephemeral(), "<interfaces><interface><name>a</name><mtu>9000</mtu></interface><interface><name>b</name></interface></interfaces>").unwrap();

    assert_has(&datastores, Datastore::Intended, running);
    assert_is(
        &operational(&datastores),
        r#"<interfaces or:origin="or:intended">
             <interface><name>a</name><description>up</description><mtu or:origin="eph:or-ephemeral">9000</mtu></interface>
             <interface or:origin="eph:or-ephemeral"><name>b</name></interface></interfaces>"#,
    );
    assert_eq!(status(&datastores, Datastore::Running, &mtu), "overridden");
    assert_eq!(status(&datastores, ephemeral(), &mtu), "applied");
    assert_eq!(status(&datastores, Datastore::Intended, &mtu), "applied-deviation");

    edit_in(
        &datastores,
        &ephemeral(),
        r#"<interfaces><interface nc:operation="delete"><name>a</name></interface></interfaces>"#,
    )
    .unwrap();
    assert_eq!(seen.take(), [Some(1500), Some(9000), Some(1500)]);
    drop(datastores);
    let restarted = open();
    assert_has(&restarted, Datastore::Running, running);
    assert!(restarted.snapshot().get(&ephemeral()).unwrap().is_empty());
}
