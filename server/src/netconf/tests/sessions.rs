//! What a client sends, and what it gets.

use tokio::io::AsyncWriteExt;
use yang_protocol::netconf::BASE_1_0;

use super::*;

#[tokio::test]
async fn the_hello_picks_the_framing() {
    let service = service(Limits::default());
    let old = Some(hello(BASE_1_0));
    let mut old =
        Client::greet(pipe(&service, "root"), Framing::EndOfMessage, old.as_deref()).await;
    assert_has(&old.exchange("<rpc").await, "<error-tag>operation-failed<");
    assert_has(&old.call(GET).await, "<data");

    let mut eager = Client::greet(pipe(&service, "root"), Framing::Chunked, None).await;
    eager.wire.send(&hello(BASE_1_1)).await.unwrap();
    assert_has(&eager.call("<close-session/>").await, "<ok/>");
    assert_eq!(eager.receive().await, None);

    let with_id = hello(BASE_1_1).replace("</hello>", "<session-id>4</session-id></hello>");
    for bad in [&hello("urn:other"), &with_id, "<rpc/>"] {
        let mut client = Client::greet(pipe(&service, "root"), Framing::Chunked, Some(bad)).await;
        assert_eq!(client.receive().await, None, "{bad}");
    }
    assert_has(&old.call("<get/>").await, "<in-bad-hellos>3<");
}

#[tokio::test]
async fn a_reply_repeats_the_attributes_and_names_the_fault() {
    let mut client = Client::new(&service(Limits::default()), "root").await;
    let rpc =
        format!("<rpc xmlns='{BASE}' message-id='a&amp;b' xmlns:x='urn:x' x:who='\"'>{LOCK}</rpc>");
    let attributes = r#"message-id="a&amp;b" xmlns:x="urn:x" x:who="&quot;""#;
    let expected = format!("<rpc-reply xmlns=\"{BASE}\" {attributes}><ok/></rpc-reply>");
    assert_eq!(client.exchange(&rpc).await, expected);
    assert_has(&client.call(LOCK).await, &format!("<session-id>{}</session-id>", client.id));
    let path = r#"<error-path xmlns:shop="urn:shop">/shop:shop/shop:size</error-path>"#;
    assert_has(&client.edit("<size>300</size>").await, path);
    for (message, tag) in [
        ("<rpc><get/></rpc>", "missing-attribute"),
        ("<rpc message-id='1'/>", "missing-element"),
        ("<rpc message-id='1'><get/><get/></rpc>", "unknown-element"),
        ("<rpc message-id='1'><get><fliter/></get></rpc>", "unknown-element"),
        ("<rpc message-id='1'><fly/></rpc>", "operation-not-supported"),
        ("<rpc message-id='1'><get xmlns='urn:other'/></rpc>", "operation-not-supported"),
        ("<rpc message-id='1'><x:get/></rpc>", "malformed-message"),
        ("<rpc message-id='1'><get>&x;</get></rpc>", "malformed-message"),
        ("<!DOCTYPE rpc [<!ENTITY x 'y'>]><rpc message-id='1'><get/></rpc>", "malformed-message"),
    ] {
        assert_has(&client.exchange(message).await, &format!("<error-tag>{tag}<"));
    }
}

#[tokio::test]
async fn what_real_clients_send_works() {
    let mut client = Client::new(&service(Limits::default()), "root").await;
    let items = "<item><name>a</name><kind>sh:apple</kind></item><item><name>b</name></item>";
    assert_has(&client.edit(items).await, "<ok/>");
    assert_has(&client.edit("<item operation='delete'><name>b</name></item>").await, "<ok/>");
    assert_has(
        &client.edit("<item operation='delete'><name>b</name></item>").await,
        "data-missing",
    );
    assert_has(&client.edit("<item operation='drop'><name>a</name></item>").await, "bad-attribute");
    assert_has(
        &client.edit("<item><name>a</name><kind>x:apple</kind></item>").await,
        "invalid-value",
    );

    let prefixed =
        |operation: &str| format!("<nc:rpc xmlns:nc='{BASE}' message-id='1'>{operation}</nc:rpc>");
    let config = "<config><shop xmlns='urn:shop'><size>7</size><note><a operation='x'/></note></shop></config>";
    let edit =
        format!("<nc:edit-config><nc:target><nc:running/></nc:target>{config}</nc:edit-config>");
    assert_has(&client.exchange(&prefixed(&edit)).await, "<ok/>");
    assert_has(&client.call(GET).await, r#" operation="x""#);

    let get_data = |filter| {
        format!("<get-data xmlns='{NMDA}'><datastore>ds:running</datastore>{filter}</get-data>")
    };
    for operation in [
        "<nc:get><filter><shop><item/></shop></filter></nc:get>".into(),
        "<get-config><source><running/></source><filter><shop><item/></shop></filter></get-config>".into(),
        "<nc:get><nc:filter nc:type='xpath' xmlns:q='urn:shop' nc:select='/q:shop/q:item'/></nc:get>".into(),
        "<get-data><datastore>ds:running</datastore><xpath-filter>/shop/item</xpath-filter></get-data>".into(),
        get_data("<subtree-filter><shop><item/></shop></subtree-filter>"),
        get_data("<xpath-filter xmlns:q='urn:shop'>/q:shop/child::q:item[derived-from(q:kind, 'q:fruit')]</xpath-filter>"),
    ] {
        let item = r#"<item><name>a</name><kind xmlns:sh="urn:shop">sh:apple</kind></item>"#;
        let data = format!("><shop xmlns=\"urn:shop\">{item}</shop></data>");
        assert_has(&client.exchange(&prefixed(&operation)).await, &data);
    }
    for format in
        ["<format>yang</format>", "<m:format>yang</m:format>", "<format>ncm:yang</format>"]
    {
        let get = format!(
            "<m:get-schema xmlns:m='{MONITORING}'><m:identifier>shop</m:identifier>{format}</m:get-schema>"
        );
        assert_has(&client.exchange(&prefixed(&get)).await, MODULE);
    }
}

#[tokio::test]
async fn monitoring_tells_of_schemas_sessions_and_locks() {
    let mut client = Client::new(&service(Limits::default()), "root").await;
    let get = |inside| format!("<get-schema xmlns='{MONITORING}'>{inside}</get-schema>");
    assert_has(
        &client.call(&get("<identifier>ietf-origin</identifier>")).await,
        "module ietf-origin {",
    );
    for wrong in [
        "<identifier>none</identifier>",
        "<identifier>shop</identifier><version>2000-01-01</version>",
        "<identifier>shop</identifier><format>yin</format>",
    ] {
        assert_has(&client.call(&get(wrong)).await, "<error-tag>invalid-value<");
    }
    client.call(LOCK).await;
    let state = client.call("<get/>").await;
    assert_has(&state, &format!("<locked-by-session>{}<", client.id));
    assert_has(&state, "<username>root</username>");
    assert_has(&state, "<in-rpcs>6</in-rpcs><in-bad-rpcs>0</in-bad-rpcs><out-rpc-errors>3<");
    assert_has(&state, "<identifier>shop</identifier>");
    assert_has(&state, "<stream><name>NETCONF</name>");
}

#[tokio::test]
async fn a_subscriber_gets_the_whole_of_each_event_that_its_filter_selects() {
    let service = service(Limits::default());
    for filter in [
        "<filter><sold xmlns='urn:shop'><name>b</name></sold></filter>",
        "<filter><sold><count>2</count><name/></sold></filter>",
        "<filter type='xpath' xmlns:q='urn:shop' select='/q:sold[q:count &gt; 1]'/>",
        "<filter type='xpath' select='/sold/count = 2'/>",
    ] {
        let mut client = Client::new(&service, "root").await;
        assert_has(&client.subscribe("<stream>other</stream>").await, "invalid-value");
        assert_has(&client.subscribe("<filter type='xpath' select='/['/>").await, "invalid-value");
        assert_has(
            &client.subscribe("<startTime>2999-01-01T00:00:00Z</startTime>").await,
            "bad-element",
        );
        assert_has(&client.subscribe(filter).await, "<ok/>");
        assert_has(&client.subscribe("").await, "operation-failed");
        sell(&service, "a", 1).await;
        sell(&service, "b", 2).await;
        let event = r#"Z</eventTime><sold xmlns="urn:shop"><name>b</name><count>2</count></sold></notification>"#;
        assert_has(&client.receive().await.unwrap(), event);
        assert_has(&client.call(GET).await, "<data");
    }
}

#[tokio::test]
async fn access_control_covers_notifications_and_the_operations_of_the_transport() {
    let service = service(Limits::default());
    let (mut root, mut guest) =
        (Client::new(&service, "root").await, Client::new(&service, "guest").await);
    assert_has(&guest.subscribe("").await, "<ok/>");
    let nacm = |default| {
        let defaults =
            format!("<read-default>{default}</read-default><exec-default>{default}</exec-default>");
        let nacm =
            format!("<nacm xmlns='urn:ietf:params:xml:ns:yang:ietf-netconf-acm'>{defaults}</nacm>");
        format!("<edit-config><target><running/></target><config>{nacm}</config></edit-config>")
    };
    assert_has(&root.call(&nacm("deny")).await, "<ok/>");
    sell(&service, "secret", 1).await;
    assert_has(
        &guest.call("<get-schema><identifier>shop</identifier></get-schema>").await,
        "access-denied",
    );
    assert_has(&Client::new(&service, "guest").await.subscribe("").await, "access-denied");
    assert_has(&root.call(&nacm("permit")).await, "<ok/>");
    sell(&service, "public", 1).await;
    assert_has(&guest.receive().await.unwrap(), "public");
}

#[tokio::test]
async fn past_a_limit_a_request_is_refused_and_others_go_on() {
    let service = service(Limits::default().with_message_size(1000).with_nesting(8));
    let mut client = Client::new(&service, "root").await;
    let nested = |n| format!("<get><filter>{}{}</filter></get>", "<a>".repeat(n), "</a>".repeat(n));
    assert_has(&client.call(&nested(6)).await, "<error-tag>too-big<");

    let mut stream = pipe(&service, "root");
    stream.write_all(format!("{}]]>]]>\n#1001\n", hello(BASE_1_1)).as_bytes()).await.unwrap();
    let mut greedy = Client::greet(stream, Framing::Chunked, None).await;
    assert_has(&greedy.receive().await.unwrap(), "<error-tag>too-big<");
    assert_eq!(greedy.receive().await, None);
    assert_has(&client.call(&nested(5)).await, "<data");
}

#[tokio::test]
async fn a_client_without_a_hello_is_dropped() {
    let service = service(Limits::default().with_login_time(Duration::from_secs(1)));
    let mut silent = Client::greet(pipe(&service, "root"), Framing::Chunked, None).await;
    assert_eq!(silent.receive().await, None);
}

#[tokio::test]
async fn a_client_that_stops_reading_holds_up_no_one_and_can_be_killed() {
    let service = service(Limits::default());
    let (mut deaf, mut other) =
        (Client::new(&service, "root").await, Client::new(&service, "root").await);
    assert_has(&deaf.subscribe("").await, "<ok/>");
    assert_has(&deaf.call(LOCK).await, "<ok/>");
    for _ in 0..50 {
        deaf.wire.send("<rpc message-id='1'><get/></rpc>").await.unwrap();
        sell(&service, "a", 1).await;
    }
    assert_has(&other.edit("<size>1</size>").await, "in-use");
    let kill = format!("<kill-session><session-id>{}</session-id></kill-session>", deaf.id);
    assert_has(&other.call(&kill).await, "<ok/>");
    assert_has(&other.edit("<size>1</size>").await, "<ok/>");
    while deaf.receive().await.is_some() {}
}

#[tokio::test]
async fn a_read_has_the_rest_and_a_warning_if_a_provider_fails() {
    let compiler = yang_parser::Compiler::new().source(
        "m.yang",
        "module m { namespace urn:m; prefix m;
        leaf a { type int8; default 1; } container s { config false; leaf n { type int8; } } }",
    );
    let datastores =
        Datastores::builder(&compiler.server_modules().compile().unwrap().into_schema())
            .open()
            .unwrap();
    let broken = |_| async {
        Err::<Tree, _>(yang_runtime::Error::new(yang_runtime::ErrorTag::OperationFailed, "no chip"))
    };
    datastores
        .provide_tree("/m:s".parse::<yang_runtime::InstanceIdentifier>().unwrap(), broken)
        .unwrap();
    let server = Server::builder(datastores).partial_reads(true).build().unwrap();
    let service = Service::new(server, ModuleTexts::default()).unwrap();
    let reply = Client::new(&service, "ann").await.call("<get/>").await;
    ["<error-severity>warning<", "no chip", "<yang-library"]
        .into_iter()
        .for_each(|part| assert_has(&reply, part));
}

#[tokio::test]
async fn a_prefix_that_repeats_the_default_namespace_may_be_lost() {
    let service = service(Limits::new());
    let mut client = Client::new(&service, "root").await;
    assert_has(&client.edit("<shelf><n>1</n></shelf>").await, "<ok/>");
    let place = "xmlns:y='urn:ietf:params:xml:ns:yang:1' y:insert='before' y:key=\"[sh:n='1']\"";
    let edit = format!("<shelf {place}><n>2</n></shelf><best>/sh:shop/sh:shelf[sh:n='2']</best>");
    assert_has(&client.edit(&edit).await, "<ok/>");
    assert_has(&client.call(GET).await, "<shelf><n>2</n></shelf><shelf><n>1</n></shelf>");
}

#[tokio::test]
async fn an_empty_mode_of_cfg_status_is_the_default_one() {
    let service = service(Limits::new());
    let mut client = Client::new(&service, "root").await;
    client.edit("<size>1</size>").await;
    let mut read = async |mode: &str| {
        let parameter = format!("<with-applied-cfg-metadata>{mode}</with-applied-cfg-metadata>");
        client.call(&GET.replace("</source>", &format!("</source>{parameter}"))).await
    };
    assert_has(&read("annotate-all").await, "cfg-status=\"applied\"");
    assert_has(&read("").await, "<size>1</size>");
    assert_eq!(read("").await, read("selectively-annotate").await);
}

#[tokio::test]
async fn the_rollback_at_the_end_of_a_session_is_not_on_the_thread_of_its_socket() {
    let (sender, mut threads) = tokio::sync::mpsc::unbounded_channel();
    let witness = move |tree: &Tree| {
        _ = sender.send(std::thread::current().id());
        Ok(tree.clone())
    };
    let datastores = Datastores::builder(&schema(|compiler| compiler)).transformation(witness);
    let service = service_on(datastores.open().unwrap(), Limits::new());
    let mut client = Client::new(&service, "root").await;
    let edit = "<edit-config><target><candidate/></target>
        <config><shop xmlns='urn:shop'><size>1</size></shop></config></edit-config>";
    assert_has(&client.call(edit).await, "<ok/>");
    assert_has(&client.call("<commit><confirmed/></commit>").await, "<ok/>");
    while threads.try_recv().is_ok() {}
    drop(client);
    assert_ne!(threads.recv().await.unwrap(), std::thread::current().id());
}

#[tokio::test]
async fn a_client_that_leaves_behind_a_full_backlog_loses_its_lock() {
    let service = service(Limits::new().with_message_size(1 << 20));
    let (mut gone, mut other) =
        (Client::new(&service, "root").await, Client::new(&service, "root").await);
    let edit = "<edit-config><target><candidate/></target>
        <config><shop xmlns='urn:shop'><size>1</size></shop></config></edit-config>";
    assert_has(&gone.call(edit).await, "<ok/>");
    assert_has(&gone.call(LOCK).await, "<ok/>");
    let slow = "<rpc message-id='1'><compare><source>ds:running</source>
        <target>ds:candidate</target><dampening xmlns='urn:cargo-yang:compare-dampening'>50000</dampening>
        </compare></rpc>";
    gone.wire.send(slow).await.unwrap();
    let padded = format!("<rpc message-id='1'><get/>{}</rpc>", " ".repeat(1 << 19));
    let flood = async { while gone.wire.send(&padded).await.is_ok() {} };
    tokio::time::timeout(Duration::from_secs(60), flood).await.unwrap();
    while !other.call(LOCK).await.contains("<ok/>") {
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    assert_eq!(gone.receive().await, None);
}

#[tokio::test]
async fn a_lost_prefix_that_two_modules_share_is_told_by_its_place() {
    let twin = "module twin { yang-version 1.1; namespace urn:twin; prefix sh;
        import shop { prefix s; } augment /s:shop { leaf pick { type instance-identifier; }
        list bin { key n; ordered-by user; leaf n { type uint8; } } } }";
    let schema = schema(|compiler| compiler.source("twin.yang", twin));
    let service = service_on(Datastores::builder(&schema).open().unwrap(), Limits::new());
    let mut client = Client::new(&service, "root").await;
    let place = "xmlns:y='urn:ietf:params:xml:ns:yang:1' y:insert='before' y:key=\"[sh:n='1']\"";
    for edit in [
        "<bin xmlns='urn:twin'><n>1</n></bin>",
        &format!("<bin xmlns='urn:twin' {place}><n>2</n></bin>"),
        "<pick xmlns='urn:twin'>/sh:shop/sh2:bin[sh2:n='2']</pick>",
    ] {
        assert_has(&client.edit(edit).await, "<ok/>");
    }
    let reply = client.call(GET).await;
    assert_has(&reply, "/sh:shop/sh2:bin[sh2:n='2']</pick>");
    assert!(reply.find("<n>2").unwrap() < reply.find("<n>1").unwrap(), "{reply}");
}

#[tokio::test]
async fn with_defaults_is_an_invalid_value_where_it_is_not_supported() {
    let schema = schema(|compiler| compiler.no_features("ietf-netconf-nmda"));
    let service = service_on(Datastores::builder(&schema).open().unwrap(), Limits::new());
    let mut client = Client::new(&service, "root").await;
    for (parameter, tag) in [("with-defaults", "invalid-value"), ("other", "unknown-element")] {
        let parameters =
            format!("<datastore>ds:running</datastore><{parameter}>trim</{parameter}>");
        let reply = client.call(&format!("<get-data xmlns='{NMDA}'>{parameters}</get-data>")).await;
        assert_has(&reply, tag);
    }
}
