//! State that is pulled.

use std::time::Duration;

use yang_runtime::{AnyData, ErrorTag, Filter, Query};

use super::*;

fn provided() -> (Datastores, Log<&'static str>) {
    let (datastores, asked, policy) =
        (builder().open().unwrap(), Log::new(), Root::path().policy());
    edit(
        &datastores,
        "<policy><filter><name>f</name></filter><filter><name>g</name></filter></policy>",
    );
    let (counters, usage) = (asked.clone(), asked.clone());
    let hits = move |pull: yang_runtime::datastore::Pull| {
        counters.add("counters");
        async move {
            let (mut answer, filters) = (pull.new_tree(), Root::path().policy().filter());
            for filter in pull.known().get(&filters)?.unwrap_or_default().iter() {
                answer.set(&filters.entry(filter.name.as_str()).counters().hits(), &7)?;
            }
            // This is not the provider's to say.
            answer.set(&Root::path().system().hostname(), &"stray".into()).map(|()| answer)
        }
    };
    datastores.provide_tree(policy.filter().each().counters(), hits).unwrap();
    let slots = move |_| {
        usage.add("usage");
        async { Root::path().policy().usage().slot().to_tree(&vec![3]) }
    };
    datastores.provide_tree(policy.usage(), slots).unwrap();
    (datastores, asked)
}

#[test]
fn providers_are_asked_once_and_their_answers_joined() {
    let (datastores, asked) = provided();
    assert_is(
        &read(&datastores, Read::new(Datastore::Operational)),
        "<policy><filter><name>f</name><counters><hits>7</hits></counters></filter>
           <filter><name>g</name><counters><hits>7</hits></counters></filter><usage><slot>3</slot></usage></policy>",
    );
    assert_eq!(asked.take(), ["counters", "usage"]);
}

#[test]
fn only_the_providers_that_a_query_reaches_are_asked() {
    let ((datastores, asked), policy) = (provided(), Root::path().policy());
    let xpath = |text: &str| Query::new().filter(Filter::xpath(text));
    let subtree = |text: &str| {
        Query::new().filter(Filter::subtree(
            AnyData::from_xml(&format!(r#"<policy xmlns="urn:example:policy">{text}</policy>"#))
                .unwrap(),
        ))
    };
    let cases: [(Query, &[&str]); 16] = [
        (Query::new().config(true), &[]),
        (Query::new().max_depth(1), &[]),
        (Query::new().max_depth(2), &["usage"]),
        (Query::new().filter(Filter::path(Root::path().system())), &[]),
        (Query::new().filter(Filter::path(policy.filter().entry("f"))), &["counters"]),
        (Query::new().filter(Filter::path(policy.usage().slot())), &["usage"]),
        (subtree(""), &["counters", "usage"]),
        (subtree("<filter><name/></filter>"), &[]),
        (subtree("<filter><name>f</name></filter>"), &["counters"]),
        (subtree("<usage><slot>3</slot></usage>"), &["usage"]),
        (xpath("/policy/filter/name"), &[]),
        (xpath("/policy/filter[name = 'f']/parent"), &[]),
        (xpath("/policy/filter[counters/hits > 1]/name"), &["counters"]),
        (xpath("/policy/filter[../usage]/name").config(true), &["usage"]),
        (xpath("//hits"), &["counters"]),
        (xpath("/policy/usage/../filter/name"), &["usage"]),
    ];
    for (query, expected) in cases {
        read(&datastores, Read::new(Datastore::Operational).query(query.clone()));
        assert_eq!(asked.take(), expected, "{query:?}");
    }
    read(&datastores, Read::new(Datastore::Running));
    assert!(asked.take().is_empty());
}

#[test]
fn a_provider_that_panics_or_hangs_fails_that_request_alone() {
    let (datastores, policy) =
        (builder().timeout(Duration::from_millis(20)).open().unwrap(), Root::path().policy());
    datastores.provide_tree(policy.usage(), |_| async { panic!("out of order") }).unwrap();
    datastores.provide_tree(policy.filter().each().counters(), |_| std::future::pending()).unwrap();
    let ask = |text: &str| {
        block_on(datastores.snapshot().read(
            &Read::new(Datastore::Operational).query(Query::new().filter(Filter::xpath(text))),
        ))
    };
    assert_eq!(
        ask("/policy/usage").unwrap_err().to_string(),
        "/example-policy:policy/usage: a provider panicked: out of order"
    );
    assert!(ask("/policy/filter").unwrap_err().message().contains("did not answer"));
    edit(&datastores, "<system><hostname>h</hostname></system>");
    assert_is(&ask("/system").unwrap(), "<system><hostname>h</hostname></system>");
}

#[test]
fn messages_are_validated_against_operational() {
    let (datastores, asked) = provided();
    let check = |xml: String| {
        block_on(datastores.validate_message(&Tree::from_xml(Root::schema(), xml).unwrap()))
            .map_err(|error| error.tag())
    };
    let inspect =
        |input: &str| check(format!(r#"<inspect xmlns="urn:example:policy">{input}</inspect>"#));
    assert_eq!(inspect("<slot>3</slot>"), Ok(()));
    assert_eq!(asked.take(), ["usage"]);
    assert_eq!(inspect("<slot>4</slot>"), Err(ErrorTag::DataMissing));
    assert_eq!(inspect("<interface>lo0</interface>"), Err(ErrorTag::DataMissing));
    datastores
        .push(|state| state.set(&Root::path().interfaces().interface().entry("lo0").mtu(), &1))
        .unwrap();
    assert_eq!(inspect("<interface>lo0</interface>"), Ok(()));

    let reset = |name: &str| {
        check(format!(
            r#"<action xmlns="urn:ietf:params:xml:ns:yang:1"><policy xmlns="urn:example:policy"><filter><name>{name}</name><reset/></filter></policy></action>"#
        ))
    };
    assert_eq!((reset("f"), reset("x")), (Ok(()), Err(ErrorTag::DataMissing)));
}

#[test]
fn a_typed_provider_answers_for_one_instance() {
    let (datastores, policy) = (builder().open().unwrap(), Root::path().policy());
    datastores.provide(&policy.usage().slot(), |_| async { Ok(Some(vec![3])) }).unwrap();
    datastores.provide(&policy.filter(), |_| async { Ok(None) }).unwrap();
    let operational = read(&datastores, Read::new(Datastore::Operational));
    assert_is(&operational, "<policy><usage><slot>3</slot></usage></policy>");

    let each = datastores.provide(&policy.filter().each(), |_| async { Ok(None) });
    assert!(each.unwrap_err().message().contains("provide_tree"));
}

#[test]
fn a_provider_that_fails_can_be_left_out_and_is_named() {
    let (datastores, policy) = (builder().open().unwrap(), Root::path().policy());
    edit(&datastores, "<policy><filter><name>f</name></filter></policy>");
    let broken = |_| async {
        Err::<Tree, _>(yang_runtime::Error::new(ErrorTag::OperationFailed, "no chip"))
    };
    datastores.provide_tree(policy.usage(), broken).unwrap();
    let (snapshot, all) = (datastores.snapshot(), Read::new(Datastore::Operational));
    assert!(block_on(snapshot.read(&all)).is_err());
    let available = block_on(snapshot.read_available(&all)).unwrap();
    assert_is(&available.tree, "<policy><filter><name>f</name></filter></policy>");
    let paths: Vec<_> = available.missing.iter().map(|error| error.path()).collect();
    assert_eq!(paths, [Some(policy.usage().as_ref())]);
}
