//! The same calls give the same over both protocols.

use yang_client::{Datastore, Edit, ErrorKind, Selection, Source};
use yang_protocol::standard::ietf_netconf::get_config;
use yang_runtime::datastore::Origin;
use yang_runtime::{Data, ErrorTag, InstanceIdentifier, Tree, WithDefaults};

use crate::model::Root;
use crate::model::plant::plant::{Port, port::blink};
use crate::model::plant::{Alarm, Heartbeat, Plant, echo};
use crate::rig::{Rig, running};

#[tokio::test]
async fn typed_paths_are_read_and_written() {
    let (rig, ports) = (Rig::start().await, Root::path().plant().port());
    let (name, dns) = ("1/0, 'a' & <é>", Root::path().plant().dns());
    let odd = ports.entry(name);
    for client in rig.both().await {
        assert_eq!(client.get(Datastore::Running, &odd).await.unwrap().value, None);
        client.merge(&odd.mtu(), &9000).await.unwrap();
        client.replace(&dns, &vec!["b".into(), "a".into()]).await.unwrap();
        assert_eq!(client.get(Datastore::Running, &odd.mtu()).await.unwrap().value, Some(9000));
        assert_eq!(client.get(Datastore::Running, &odd.name()).await.unwrap().value.unwrap(), name);
        assert_eq!(client.get(Datastore::Running, &dns).await.unwrap().value.unwrap(), ["b", "a"]);
        assert!(client.get(Datastore::Running, &dns.value("a")).await.unwrap().value.is_some());
        let each = client.get_each(Datastore::Running, &ports.each().mtu()).await.unwrap().value;
        assert_eq!(each, [(odd.mtu(), 9000)]);

        client.replace(&odd, &Port { name: name.into(), ..Default::default() }).await.unwrap();
        assert_eq!(client.get(Datastore::Running, &odd.mtu()).await.unwrap().value, None);
        let all = Source::new(Datastore::Running).with_defaults(WithDefaults::ReportAll);
        assert_eq!(client.get(all, &odd.mtu()).await.unwrap().value, Some(1500));
        let origins = Source::new(Datastore::Operational).with_origin();
        let port = client.get(origins, &odd).await.unwrap().value.unwrap();
        assert_eq!(port.annotations.get::<Origin>(), Some(Origin::INTENDED));

        client.delete(&odd).await.unwrap();
        assert!(client.delete(&odd).await.unwrap_err().is(ErrorTag::DataMissing));
        client.delete(&dns).await.unwrap();
        assert_eq!(running(&client).await, Plant::default());
        assert_eq!(client.merge(&odd.up(), &true).await.unwrap_err().kind(), ErrorKind::Data);
        assert!(client.get(Datastore::Startup, &odd).await.is_err());
    }
}

#[tokio::test]
async fn a_refusal_has_all_its_fields() {
    let (rig, mtu) = (Rig::start().await, Root::path().plant().port().entry("a").mtu());
    for client in rig.both().await {
        let error = client.merge(&mtu, &1).await.unwrap_err();
        let [fault] = error.rpc_errors() else { panic!("{error}") };
        assert_eq!(
            (&*fault.error_type, fault.app_tag.as_deref()),
            ("application", Some("too-small"))
        );
        assert!(fault.path.as_ref().unwrap().ends_with("mtu") && fault.message.is_some());
        assert_eq!(running(&client).await, Plant::default());
    }
}

#[tokio::test]
async fn what_the_types_lack_is_found_and_left_alone() {
    let (rig, port) = (Rig::start().await, Root::path().plant().port().entry("a"));
    let ([ssh, https], schema) = (rig.both().await, rig.server.schema());
    let merge = async |json| {
        ssh.edit(Edit::merge_tree(&Tree::from_json(schema, json).unwrap()).unwrap()).await
    };
    merge(r#"{"vendor:motto":"hi"}"#).await.unwrap();
    let nothing = ssh.get(Datastore::Running, &Root::path()).await.unwrap();
    assert_eq!((nothing.value, nothing.findings.len()), (Some(Root::default()), 1));

    let json =
        r#"{"plant:plant":{"port":[{"name":"a","kind":"vendor:fibre","vendor:colour":"red"}]}}"#;
    merge(json).await.unwrap();
    for (client, mtu) in [(&ssh, 2000), (&https, 3000)] {
        let reply = client.get(Datastore::Running, &port).await.unwrap();
        let old = reply.value.unwrap();
        assert!(old.kind.is_some() && reply.findings.len() == 1, "{:?}", reply.findings);
        client.merge(&port, &old).await.unwrap();
        client
            .apply(&port.diff(&old, &Port { mtu: Some(mtu), ..old.clone() }).unwrap())
            .await
            .unwrap();
        let colours = Selection::XPath("/plant:plant/p:port/v:colour".into());
        let tree = client.get_tree(Datastore::Running, schema, &colours).await.unwrap().value;
        assert_eq!(tree.to_json().unwrap(), json.replace(r#""kind":"vendor:fibre","#, ""));
    }
}

#[tokio::test]
async fn operations_are_called_from_many_tasks() {
    let (rig, port) = (Rig::start().await, Root::path().plant().port().entry("a"));
    for client in rig.both().await {
        let tasks = (0..20).map(|number| {
            let (client, text) = (client.clone(), Some(format!("<{number}>")));
            tokio::spawn(async move {
                let input = echo::Input { text: text.clone(), ..Default::default() };
                assert_eq!(client.invoke(&input).await.unwrap().value.text, text);
            })
        });
        for task in tasks.collect::<Vec<_>>() {
            task.await.unwrap();
        }
        assert_eq!(client.invoke(&echo::Input::default()).await.unwrap().value.text, None);
        client.merge(&port.mtu(), &600).await.unwrap();
        let input = blink::Input { times: Some(3), ..Default::default() };
        let output = client.invoke_at(&port.blink(), &input).await.unwrap().value;
        assert_eq!(output.text.unwrap(), "a 3");
    }
    let request = r#"{"ietf-netconf:get-config":{"source":{"running":[null]}}}"#;
    let output =
        rig.ssh().await.invoke(&get_config::Input::from_json(request).unwrap()).await.unwrap();
    assert_eq!(output.value.data.unwrap().to_data::<Root>().unwrap().plant.port.len(), 1);
}

#[tokio::test]
async fn a_comparison_is_the_diff_of_two_reads() {
    let (rig, plant) = (Rig::start().await, Root::path().plant());
    let ([ssh, https], schema) = (rig.both().await, Root::schema());
    let old = r#"{"plant:plant":{"dhcp":[null],"dns":["a","b"],"port":[{"name":"a","mtu":600},{"name":"b"}]}}"#;
    let new = r#"{"plant:plant":{"address":"x","dns":["a","b"],"port":[{"name":"a","mtu":700},{"name":"c"}]}}"#;
    ssh.replace(&plant, &Plant::from_json(old).unwrap()).await.unwrap();
    for new in [new.to_owned(), new.replace(r#""a","b""#, r#""b","a""#)] {
        let mut transaction = ssh.transaction().await.unwrap();
        transaction.replace(&plant, &Plant::from_json(&new).unwrap()).await.unwrap();
        for path in [InstanceIdentifier::default(), plant.port().each().mtu().into()] {
            let selection = Selection::Path(path.clone());
            let read = async |side| ssh.get_tree(side, schema, &selection).await.unwrap().value;
            let expected =
                read(Datastore::Running).await.diff(&read(Datastore::Candidate).await).unwrap();
            for client in [&ssh, &https] {
                let diff =
                    client.compare(Datastore::Running, Datastore::Candidate, schema, &path).await;
                let diff = diff.unwrap().value;
                assert!(!diff.is_empty());
                assert_eq!(diff.to_string(), expected.to_string());
                // Only when the device compares is what both sides share left out.
                let has_shared = diff.before().contains(plant.dns());
                assert_eq!(has_shared, path.steps().is_empty() && new.contains(r#""b","a""#));
            }
        }
    }
}

#[tokio::test]
async fn notifications_come_typed_and_as_trees() {
    let rig = Rig::start().await;
    let client = rig.ssh().await;
    let mut alarms = client.notifications::<Alarm>("NETCONF").await.unwrap();
    let mut all = client.notification_trees("NETCONF", Root::schema()).await.unwrap();
    assert_eq!(
        client.notifications::<Alarm>("other").await.unwrap_err().kind(),
        ErrorKind::Refused
    );
    let alarm = Alarm { text: Some("hot".into()), ..Default::default() };
    rig.server.notify(&Heartbeat::default()).await.unwrap();
    rig.server.notify(&alarm).await.unwrap();
    let event = alarms.next().await.unwrap().unwrap();
    assert_eq!(event.value, alarm);
    assert!(event.time.contains('T'));
    assert_eq!(all.next().await.unwrap().unwrap().path.to_string(), "/plant:heartbeat");
    client.close().await.unwrap();
    assert_eq!(alarms.next().await.unwrap().unwrap_err().kind(), ErrorKind::Connection);
    assert!(alarms.next().await.is_none());
}

/// A controller has a task for each device, so this has to compile.
#[tokio::test]
async fn all_of_a_session_runs_in_a_spawned_task() {
    let rig = Rig::start().await;
    let task = tokio::spawn(async move {
        let (client, plant) = (rig.login.connect(&rig.netconf).await?, Root::path().plant());
        let schema = client.fetch_cached(rig.path("cache"), |_, _| {}).await?.schema().unwrap();
        let _alarms = client.notifications::<Alarm>("NETCONF").await?;
        let mut transaction = client.transaction().await?;
        transaction.merge(&plant.name(), &"x".into()).await?;
        transaction.get(&plant).await?;
        transaction.get_tree(&schema, &plant).await?;
        transaction.commit_confirmed(std::time::Duration::from_secs(600)).await?.confirm().await?;
        client.compare(Datastore::Running, Datastore::Intended, &schema, &plant).await?;
        client.get_tree(Datastore::Running, &schema, &Selection::All).await?;
        client.get_each(Datastore::Running, &plant.port().each()).await?;
        client.get(Datastore::Running, &plant.name()).await
    });
    assert_eq!(task.await.unwrap().unwrap().value.unwrap(), "x");
}
