//! How `<operational>` is put together, and read by origin.

use yang_runtime::datastore::Status;
use yang_runtime::{ErrorTag, Filter, Query, WithDefaults};

use yang_runtime::__private::GuardedRead;

use super::*;

fn mixed() -> Datastores {
    let (datastores, system) = (with_ephemeral(), Root::path().system());
    edit(&datastores, "<system><interface><name>a</name></interface></system>");
    let dhcp = Origin::new(QName::new("example-ds-ephemeral", "dhcp"));
    datastores
        .push(|state| {
            state
                .supply(&system.hostname(), &"h".into(), dhcp)
                .and(state.set(&system.interface().entry("a").speed(), &10))
        })
        .unwrap();
    datastores
}

#[test]
fn origin_filters_take_derived_origins_and_leave_state_alone() {
    let (datastores, all) = (mixed(), || Read::new(Datastore::Operational));
    assert_is(
        &read(&datastores, all().origins([Origin::LEARNED])),
        "<system><hostname>h</hostname><interface><name>a</name><speed>10</speed></interface></system>",
    );
    let config = || all().query(Query::new().config(true));
    assert_is(
        &read(&datastores, config().origins([Origin::LEARNED]).with_origin()),
        r#"<system or:origin="or:intended"><hostname or:origin="eph:dhcp">h</hostname></system>"#,
    );
    assert_is(
        &read(&datastores, config().other_origins([Origin::LEARNED, Origin::DEFAULT])),
        "<system><interface><name>a</name></interface></system>",
    );
}

#[test]
fn defaults_in_use_are_reported_unless_trimmed() {
    let (datastores, enabled) =
        (mixed(), Root::path().system().interface().entry("a").auto_negotiation().enabled());
    let with = |defaults| {
        read(
            &datastores,
            Read::new(Datastore::Operational).query(Query::new().with_defaults(defaults)),
        )
        .contains(&enabled)
    };
    assert_eq!(
        [WithDefaults::Explicit, WithDefaults::ReportAll, WithDefaults::Trim].map(with),
        [true, true, false]
    );
    assert!(!read(&datastores, Read::new(Datastore::Running)).contains(&enabled));
}

#[test]
fn options_that_do_not_apply_are_refused() {
    let datastores = mixed();
    let reads = [
        Read::new(Datastore::Running).with_origin(),
        Read::new(Datastore::Intended).origins([Origin::SYSTEM]),
        Read::new(Datastore::Candidate).with_status(StatusMode::AnnotateAll),
        Read::new(Datastore::Startup),
        Read::new(Datastore::from_identity(QName::new("ietf-datastores", "conventional"))),
    ];
    for read in reads {
        assert_eq!(
            block_on(datastores.snapshot().read(&read)).unwrap_err().tag(),
            ErrorTag::InvalidValue,
            "{read:?}"
        );
    }
    let (hostname, unknown) =
        (Root::path().system().hostname(), Origin::new(ephemeral().identity()));
    assert!(datastores.push(|state| state.impose(&hostname, &"x".into(), unknown)).is_err());
    assert!(
        builder()
            .dynamic(QName::new("ietf-datastores", "running"), Origin::DYNAMIC)
            .open()
            .is_err()
    );
}

#[test]
fn a_restriction_hides_data_from_the_filter() {
    let hide = |trail: &yang_runtime::Trail<'_>| match trail.node().map(|node| node.name()) {
        Some("hostname") => yang_runtime::Retain::Nothing,
        _ => yang_runtime::Retain::Part,
    };
    let probe = Read::new(Datastore::Operational)
        .query(Query::new().filter(Filter::xpath("/system[hostname = 'h']/interface")));
    assert!(!read(&mixed(), probe.clone()).is_empty());
    assert!(read(&mixed(), probe.restrict(hide)).is_empty());
}

#[test]
fn a_dynamic_case_displaces_the_configured_one_only_while_it_is_there() {
    let datastores = with_ephemeral();
    edit(
        &datastores,
        "<policy><filter><name>f</name></filter><remote><host>h</host></remote></policy>",
    );
    edit_in(
        &datastores,
        &ephemeral(),
        "<policy><filter><name>g</name></filter><file>x</file></policy>",
    )
    .unwrap();
    let filters = "<filter><name>f</name></filter><filter><name>g</name></filter>";
    assert_has(
        &datastores,
        Datastore::Operational,
        &format!("<policy>{filters}<file>x</file></policy>"),
    );
    assert_eq!(
        status(&datastores, Datastore::Running, Root::path().policy().remote().host()),
        "overridden"
    );
    edit_in(&datastores, &ephemeral(), r#"<policy><file nc:operation="delete"/></policy>"#)
        .unwrap();
    assert_has(
        &datastores,
        Datastore::Operational,
        &format!("<policy>{filters}<remote><host>h</host></remote></policy>"),
    );
}

#[test]
fn dynamic_configuration_is_validated_together_with_intended() {
    let (datastores, binding) =
        (with_ephemeral(), "<policy><binding><name>b</name><filter>f</filter></binding></policy>");
    assert_eq!(
        edit_in(&datastores, &ephemeral(), binding).unwrap_err().tag(),
        ErrorTag::DataMissing
    );
    edit(&datastores, "<policy><filter><name>f</name></filter></policy>");
    edit_in(&datastores, &ephemeral(), binding).unwrap();
    assert!(
        edit_in(&datastores, &Datastore::Running, r#"<policy nc:operation="delete"/>"#).is_err()
    );
}

#[test]
fn a_remnant_keeps_its_dynamic_origin() {
    let (datastores, port) = (with_ephemeral(), Root::path().interfaces().interface().entry("a"));
    edit_in(
        &datastores,
        &ephemeral(),
        "<interfaces><interface><name>a</name></interface></interfaces>",
    )
    .unwrap();
    subscribe(&datastores, &port, |transaction| match &transaction.updates()?[0] {
        update if update.after.is_none() => transaction.report(&update.path, Status::Applying),
        _ => Ok(()),
    });
    edit_in(&datastores, &ephemeral(), r#"<interfaces nc:operation="delete"/>"#).unwrap();
    assert_is(
        &operational(&datastores),
        r#"<interfaces or:origin="or:intended"><interface or:origin="eph:or-ephemeral"><name>a</name></interface></interfaces>"#,
    );
}

/// Whatever the history, it is what a device would have that was given the same layers at once.
#[test]
fn keeping_operational_up_to_date_gives_what_making_it_anew_gives() {
    for seed in 0..20 {
        let (datastores, mut random) = (with_ephemeral(), fastrand::Rng::with_seed(seed));
        let mut pushed = std::collections::BTreeMap::new();
        for _ in 0..60 {
            let (name, number) = (format!("p{}", random.u8(..12)), random.u16(..3));
            let port = Root::path().interfaces().interface().entry(name.as_str());
            let xml = match random.u8(..6) {
                0 => format!(
                    r#"<interfaces><interface nc:operation="remove"><name>{name}</name></interface></interfaces>"#
                ),
                1 => format!(
                    "<interfaces><interface><name>{name}</name><ip-address>10.0.0.{number}</ip-address></interface></interfaces>"
                ),
                2 => format!(
                    r#"<policy><filter yang:insert="first"><name>{name}</name></filter><file>{name}</file></policy>"#
                ),
                3 => format!("<policy><remote><host>{name}</host></remote></policy>"),
                _ => format!(
                    "<interfaces><interface><name>{name}</name><mtu>{number}</mtu></interface></interfaces>"
                ),
            };
            match random.u8(..4) {
                0 => edit(&datastores, &xml),
                1 => edit_in(&datastores, &ephemeral(), &xml).unwrap(),
                2 => {
                    _ = (
                        datastores.push(|state| state.remove(port.mtu())).unwrap(),
                        pushed.remove(&name),
                    )
                }
                _ => {
                    _ = (
                        datastores.push(|state| state.set(&port.mtu(), &number)),
                        pushed.insert(name, number),
                    )
                }
            }
            let fresh = with_ephemeral();
            for datastore in [ephemeral(), Datastore::Running] {
                let content = datastores.snapshot().get(&datastore).unwrap();
                block_on(fresh.session().edit(&datastore, &content, DefaultOperation::Replace))
                    .unwrap();
            }
            let path =
                |name: &String| Root::path().interfaces().interface().entry(name.as_str()).mtu();
            fresh
                .push(|state| pushed.iter().try_for_each(|(name, mtu)| state.set(&path(name), mtu)))
                .unwrap();
            let diff = operational(&datastores).diff(&operational(&fresh)).unwrap();
            assert!(diff.is_empty(), "seed {seed}: {diff}");
        }
    }
}
