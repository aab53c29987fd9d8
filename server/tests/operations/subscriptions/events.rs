//! Streams, replay, and the server's own events.

use super::*;

async fn alarm(server: &Server, level: u8) {
    let xml = format!("<alarm xmlns='urn:net'><level>{level}</level></alarm>");
    server.notify_tree(Tree::from_xml(&SCHEMA, xml).unwrap()).await.unwrap();
}

async fn create(session: &Session, parameters: &str) -> Result<String> {
    let start = "<create-subscription xmlns='urn:ietf:params:xml:ns:netconf:notification:1.0'>";
    call(session, &format!("{start}{parameters}</create-subscription>")).await
}

#[tokio::test(start_paused = true)]
async fn each_stream_replays_its_latest_events_and_goes_on() {
    let builder = builder(Limits::new().with_replay_log(2));
    let server =
        builder.stream("grave", "", Filter::xpath("/net:alarm/level > 5")).build().unwrap();
    for level in [9, 1, 2, 3] {
        alarm(&server, level).await;
    }
    let [all, grave, old] = ["root"; 3].map(|name| server.session(User::new(name)));
    let since = "<replay-start-time>2001-01-01T00:00:00-08:00</replay-start-time>";
    let output =
        operate(&all, "establish-subscription", &format!("<stream>NETCONF</stream>{since}")).await;
    assert_eq!(texts(&output.unwrap(), "replay-start-time-revision").len(), 1);
    establish(&grave, &format!("<stream>grave</stream>{since}")).await;
    assert_eq!(gists(&all).await, ["alarm 2", "alarm 3", "replay-completed"]);
    alarm(&server, 4).await;
    alarm(&server, 8).await;
    assert_eq!(gists(&all).await, ["alarm 4", "alarm 8"]);
    assert_eq!(gists(&grave).await, ["alarm 9", "replay-completed", "alarm 8"]);

    assert_eq!(create(&all, "").await.unwrap_err().tag().name(), "operation-not-supported");
    let span =
        "<startTime>1960-01-01T00:00:00Z</startTime><stopTime>2001-01-01T00:00:00Z</stopTime>";
    create(&old, span).await.unwrap();
    assert_eq!(gists(&old).await, ["replayComplete", "notificationComplete"]);
    create(&old, "<startTime>2001-01-01T00:00:00Z</startTime>").await.unwrap();
    assert_eq!(gists(&old).await, ["alarm 4", "alarm 8", "replayComplete"]);
    let refusal =
        operate(&old, "establish-subscription", "<stream>NETCONF</stream>").await.unwrap_err();
    assert_eq!(refusal.tag().name(), "operation-not-supported");
}

#[tokio::test(start_paused = true)]
async fn no_event_is_missed_in_silence() {
    let (server, new) = start(Limits::new().with_replay_log(2).with_receiver_queue(1));
    let old = server.session(User::new("root"));
    establish(&new, "<stream>NETCONF</stream>").await;
    create(&old, "").await.unwrap();
    for level in 1..=5 {
        alarm(&server, level).await;
        tokio::time::sleep(Duration::from_secs(2)).await;
    }
    let suspended = "subscription-suspended unsupportable-volume";
    assert_eq!(
        gists(&new).await,
        ["alarm 1", suspended, "subscription-resumed", "alarm 4", "alarm 5"]
    );
    assert_eq!(gist(&old.next_notification().await.unwrap()), "alarm 1");
    assert_eq!(old.next_notification().await.unwrap_err().tag().name(), "resource-denied");
}

#[tokio::test(start_paused = true)]
async fn changes_and_confirmed_commits_are_told_with_their_author() {
    let (server, root) = start(Limits::new());
    let (guest, base) =
        (server.session(User::new("guest")), "xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'");
    create(&guest, "").await.unwrap();
    set(&root, "/net:mode", 1).await;
    set(&root, "/net:mode", 1).await;
    set(&root, "/ietf-netconf-acm:nacm/exec-default", "permit").await;
    assert_eq!(gists(&guest).await, ["netconf-config-change root 0 running /n:mode create"]);
    root.update(&Datastore::Candidate, |tree| put(tree, "/net:mode", 2)).await.unwrap();
    let confirmed = format!("<commit {base}><confirmed/></commit>");
    for request in [
        &confirmed,
        &confirmed,
        &format!("<cancel-commit {base}/>"),
        &confirmed,
        &format!("<commit {base}/>"),
    ] {
        call(&root, request).await.unwrap();
    }
    let expected = [
        "netconf-config-change root 0 running /n:mode replace",
        "netconf-confirmed-commit root 0 start 600",
        "netconf-confirmed-commit root 0 extend 600",
        "netconf-confirmed-commit root 0 cancel",
        "netconf-config-change running /n:mode replace",
        "netconf-confirmed-commit root 0 start 600",
        "netconf-confirmed-commit root 0 complete",
    ];
    assert_eq!(gists(&guest).await, expected);
}

#[tokio::test(start_paused = true)]
async fn a_change_that_no_path_can_spell_is_told_by_what_is_above_it() {
    let (_server, root) = start(Limits::new());
    create(&root, "").await.unwrap();
    let note =
        Tree::from_xml(&SCHEMA, r#"<notes xmlns="urn:net"><note><text>'"</text></note></notes>"#)
            .unwrap();
    root.update(&Datastore::Running, |tree| {
        *tree = note;
        Ok(())
    })
    .await
    .unwrap();
    assert_eq!(gists(&root).await, ["netconf-config-change root 0 running /n:notes replace"]);
}

#[tokio::test(start_paused = true)]
async fn a_replay_survives_an_event_that_comes_before_its_first() {
    let (server, root) = start(Limits::new().with_replay_log(2));
    alarm(&server, 1).await;
    alarm(&server, 2).await;
    create(&root, "<startTime>2001-01-01T00:00:00Z</startTime>").await.unwrap();
    alarm(&server, 3).await;
    assert!(
        gists(&root).await.ends_with(&["alarm 2", "replayComplete", "alarm 3"].map(String::from))
    );
}

#[tokio::test(start_paused = true)]
async fn a_stream_resumes_after_an_event_that_was_too_much_work() {
    let (_server, root) = start(Limits::new().with_xpath_work(300));
    let costly = "//*[count(//*[count(//*[count(//*) > 0]) > 0]) > 0]";
    let terms =
        format!("<stream>NETCONF</stream><stream-xpath-filter>{costly}</stream-xpath-filter>");
    establish(&root, &terms).await;
    set(&root, "/net:mode", 1).await;
    tokio::time::sleep(Duration::from_secs(2)).await;
    assert_eq!(
        gists(&root).await,
        ["subscription-suspended insufficient-resources", "subscription-resumed"]
    );
}

#[tokio::test(start_paused = true)]
async fn a_faulty_condition_is_refused_with_its_own_position() {
    let (_server, root) = start(Limits::new());
    for (test, position) in [("/net:alarm]", 11), ("a) or (b", 2), ("none:alarm", 1)] {
        let terms =
            format!("<stream>NETCONF</stream><stream-xpath-filter>{test}</stream-xpath-filter>");
        let errors = [
            operate(&root, "establish-subscription", &terms).await.unwrap_err(),
            create(&root, &format!("<filter type='xpath' select='{test}'/>")).await.unwrap_err(),
            builder(Limits::new()).stream("s", "", Filter::xpath(test)).build().unwrap_err(),
        ];
        for error in errors {
            assert!(error.message().ends_with(&format!("at character {position}")), "{error}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn what_is_about_one_subscription_is_in_no_stream() {
    let (server, root) = start(Limits::new());
    create(&root, "").await.unwrap();
    for text in [
        r#"{"ietf-subscribed-notifications:subscription-resumed":{"id":1}}"#,
        r#"{"ietf-yang-push:push-update":{"id":1}}"#,
        r#"{"nc-notifications:replayComplete":{}}"#,
    ] {
        let read = Reader::new().content(Content::Notification).read_tree(&SCHEMA, text).unwrap();
        let error = server.notify_tree(read.value).await.unwrap_err();
        assert!(error.message().ends_with("only the server sends it"), "{error}");
    }
    assert!(drain(&root).await.is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_stop_time_has_to_be_later_than_the_start_in_any_year() {
    let (_server, root) = start(Limits::new());
    for year in ["0000", "1900", "1969", "1970", "2001"] {
        let [start, stop] = [0, 1].map(|second| format!("{year}-03-01T00:00:0{second}.000000Z"));
        let span = |stop| format!("<startTime>{start}</startTime><stopTime>{stop}</stopTime>");
        assert_eq!(create(&root, &span(&start)).await.unwrap_err().tag().name(), "bad-element");
        create(&root, &span(&stop)).await.unwrap();
        assert_eq!(gists(&root).await, ["replayComplete", "notificationComplete"]);

        let terms =
            format!("<stream>NETCONF</stream><replay-start-time>{start}</replay-start-time>");
        let id = establish(&root, &terms).await;
        let shown = texts(&listed(&root).await, "replay-start-time").concat();
        assert!(shown.starts_with(&format!("{year}-03-01T00:00:00")), "{shown}");
        operate(&root, "delete-subscription", &id).await.unwrap();
    }
}
