//! YANG-Push: periods, dampening, refusals, and receivers that do not read.

use tokio::time::{Instant, sleep};
use yang_runtime::{DefaultOperation, ErrorInfo};

use super::*;

const NAME: &str = "/net:net/name";
const NOTHING: [&str; 0] = [];

fn periodic(centiseconds: u32) -> String {
    format!("<y:periodic><y:period>{centiseconds}</y:period></y:periodic>")
}

fn on_change(xpath: &str, terms: &str) -> String {
    format!("{}<y:on-change>{terms}</y:on-change>", target("running", xpath))
}

async fn resync(session: &Session, id: &str) -> Result<String> {
    call(
        session,
        &format!("<resync-subscription xmlns='{IETF}yang-push'>{id}</resync-subscription>"),
    )
    .await
}

async fn reason(session: &Session, name: &str, parameters: &str) -> String {
    let error = operate(session, name, parameters).await.unwrap_err();
    error.app_tag().map_or(error.tag().name(), |tag| tag.rsplit(':').next().unwrap()).into()
}

#[tokio::test(start_paused = true)]
async fn updates_keep_their_period_until_it_is_modified_or_deleted() {
    let ((_server, root), begin) = (start(Limits::new()), Instant::now());
    let id = establish(&root, &(target("running", NAME) + &periodic(500))).await;
    assert_eq!(gist(&root.next_notification().await.unwrap()), "push-update");
    set(&root, NAME, "a").await;
    for seconds in [5, 10, 15] {
        assert_eq!(gist(&root.next_notification().await.unwrap()), "push-update a");
        assert_eq!(begin.elapsed().as_secs(), seconds);
    }
    let terms = format!("{id}<y:datastore>ds:running</y:datastore>{}", periodic(6000));
    operate(&root, "modify-subscription", &terms).await.unwrap();
    // The first update has become the anchor.
    assert_eq!(texts(&listed(&root).await, "anchor-time").len(), 1);
    for seconds in [60, 120, 180] {
        assert_eq!(gist(&root.next_notification().await.unwrap()), "push-update a");
        assert_eq!(begin.elapsed().as_secs(), seconds);
    }
    sleep(Duration::from_secs(61)).await;
    operate(&root, "delete-subscription", &id).await.unwrap();
    sleep(Duration::from_secs(600)).await;
    assert_eq!(gists(&root).await, NOTHING);
}

#[tokio::test(start_paused = true)]
async fn an_anchor_time_sets_the_phase() {
    let ((_server, root), begin) = (start(Limits::new()), Instant::now());
    let terms =
        "<y:period>8640000</y:period><y:anchor-time>2020-01-01T05:30:00+05:30</y:anchor-time>";
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    establish(&root, &format!("{}<y:periodic>{terms}</y:periodic>", target("running", NAME))).await;
    root.next_notification().await.unwrap();
    let from_midnight = (now + begin.elapsed().as_secs() + 300) % 86_400;
    assert!(from_midnight < 600, "{from_midnight}");
}

#[tokio::test(start_paused = true)]
async fn dampening_gathers_changes_and_tells_of_those_that_cancel_out() {
    let (_server, root) = start(Limits::new());
    set(&root, NAME, "a").await;
    establish(&root, &on_change("/net:net", "<y:dampening-period>1000</y:dampening-period>")).await;
    assert_eq!(gists(&root).await, ["push-update a"]);
    for name in ["b", "a"] {
        set(&root, NAME, name).await;
    }
    set(&root, "/net:net/port[id='1']/kind", 5).await;
    root.update(&Datastore::Running, |tree| tree.remove(path("/net:net/port[id='1']")))
        .await
        .unwrap();
    sleep(Duration::from_secs(9)).await;
    assert_eq!(gists(&root).await, NOTHING);
    sleep(Duration::from_secs(1)).await;
    assert_eq!(
        gists(&root).await,
        ["push-change-update 0 replace /net:net/name a delete /net:net/port=1"]
    );
    sleep(Duration::from_secs(10)).await;
    // What is not subscribed to starts no period.
    set(&root, "/net:mode", 1).await;
    set(&root, NAME, "c").await;
    assert_eq!(gists(&root).await, ["push-change-update 1 replace /net:net/name c"]);
}

#[tokio::test(start_paused = true)]
async fn sync_resync_and_excluded_changes() {
    let (server, root) = start(Limits::new());
    let (other, terms) = (
        server.session(User::new("root")),
        "<y:sync-on-start>false</y:sync-on-start><y:excluded-change>create</y:excluded-change>",
    );
    let (id, quiet) = (
        establish(&root, &on_change(NAME, "")).await,
        establish(&other, &on_change(NAME, terms)).await,
    );
    set(&root, NAME, "a").await;
    set(&root, NAME, "b").await;
    let replaced = "replace /net:net/name b";
    assert_eq!(
        gists(&root).await,
        [
            "push-update",
            "push-change-update 0 create /net:net/name a",
            &format!("push-change-update 1 {replaced}")
        ]
    );
    assert_eq!(gists(&other).await, [format!("push-change-update 0 {replaced}")]);
    resync(&root, &id).await.unwrap();
    assert_eq!(gists(&root).await, ["push-update b"]);
    set(&root, NAME, "c").await;
    assert_eq!(gists(&root).await, ["push-change-update 0 replace /net:net/name c"]);
    assert!(
        resync(&other, &id)
            .await
            .unwrap_err()
            .app_tag()
            .unwrap()
            .ends_with("no-such-subscription-resync")
    );
    assert!(
        resync(&other, &quiet)
            .await
            .unwrap_err()
            .app_tag()
            .unwrap()
            .ends_with("on-change-sync-unsupported")
    );
    assert_eq!(reason(&other, "delete-subscription", &id).await, "no-such-subscription");
    assert_eq!(
        reason(&server.session(User::new("guest")), "kill-subscription", &id).await,
        "access-denied"
    );
    operate(&other, "kill-subscription", &id).await.unwrap();
    assert_eq!(gists(&root).await, ["subscription-terminated no-such-subscription"]);
}

#[tokio::test(start_paused = true)]
async fn what_cannot_be_kept_is_refused_with_its_reason() {
    let (server, root) = start(Limits::new().with_subscriptions(1));
    let octets = path("/net:net/port/octets");
    server.datastores().provide_tree(&octets, |pull| async move { Ok(pull.new_tree()) }).unwrap();
    let cases = [
        (target("running", NAME) + &periodic(9), "period-unsupported"),
        (target("startup", NAME) + &periodic(100), "datastore-not-subscribable"),
        (target("running", "/net:net[") + &periodic(100), "filter-unsupported"),
        (
            target("operational", "/net:net/port[id=1]/octets") + "<y:on-change/>",
            "on-change-unsupported",
        ),
        (target("running", NAME), "missing-element"),
        (target("running", NAME) + "<y:periodic/>", "missing-element"),
        ("<stream>other</stream>".into(), "invalid-value"),
        (
            "<stream>NETCONF</stream><stop-time>2001-01-01T00:00:00Z</stop-time>".into(),
            "invalid-value",
        ),
    ];
    for (terms, expected) in &cases {
        assert_eq!(reason(&root, "establish-subscription", terms).await, *expected, "{terms}");
    }
    let error = operate(&root, "establish-subscription", &cases[0].0).await.unwrap_err();
    assert!(matches!(
        error.info(),
        [ErrorInfo::Hint { leaf: "period-hint", value: Value::Uint32(10), .. }]
    ));
    let all = root.read(Read::new(Datastore::Operational)).await.unwrap().to_json().unwrap();
    assert!(all.contains(r#"{"node-selector":"/net:net/port/octets","ietf-notification-capabilities:subscription-capabilities":{"on-change-supported":"","#), "{all}");

    let configured = "/ietf-subscribed-notifications:subscriptions/subscription[id='1']/stream";
    let refusal = root.update(&Datastore::Candidate, |tree| put(tree, configured, "NETCONF")).await;
    assert_eq!(refusal.unwrap_err().tag().name(), "operation-not-supported");

    let first = server.session(User::new("root"));
    establish(&first, &on_change(NAME, "")).await;
    assert_eq!(
        reason(&root, "establish-subscription", &on_change(NAME, "")).await,
        "insufficient-resources"
    );
    drop(first);
    let id = establish(&root, &(target("operational", NAME) + "<y:on-change/>")).await;
    let terms = id + &target("operational", "/net:net/port/octets");
    assert_eq!(reason(&root, "modify-subscription", &terms).await, "unchanging-selection");
    for name in ["modify-subscription", "delete-subscription", "kill-subscription"] {
        assert_eq!(reason(&root, name, "").await, "missing-element");
    }
}

#[tokio::test(start_paused = true)]
async fn a_receiver_that_does_not_read_is_suspended_and_then_caught_up_or_ended() {
    let (server, root) = start(Limits::new().with_receiver_queue(100));
    let (slow, deaf) = (server.session(User::new("root")), server.session(User::new("root")));
    for session in [&root, &slow, &deaf] {
        establish(session, &on_change(NAME, "")).await;
    }
    for number in 0..50 {
        set(&root, NAME, number).await;
        assert!(gists(&root).await.last().unwrap().ends_with(&format!("name {number}")));
    }
    sleep(Duration::from_secs(2)).await;
    let list = listed(&root).await;
    assert_eq!(texts(&list, "state"), ["active", "suspended", "suspended"]);
    assert_eq!(texts(&list, "sent-event-records"), ["51", "1", "1"]);
    let suspended = "subscription-suspended unsupportable-volume";
    assert_eq!(
        gists(&slow).await,
        [
            "push-update",
            suspended,
            "subscription-resumed",
            "push-change-update 0 create /net:net/name 49"
        ]
    );
    sleep(Duration::from_secs(300)).await;
    assert_eq!(
        gists(&deaf).await,
        ["push-update", suspended, "subscription-terminated suspension-timeout"]
    );
}

#[tokio::test(start_paused = true)]
async fn a_subscription_follows_the_filter_that_it_names() {
    let (_server, root) = start(Limits::new());
    let entry =
        "/ietf-subscribed-notifications:filters/ietf-yang-push:selection-filter[filter-id='f']";
    set(&root, NAME, "a").await;
    set(&root, &format!("{entry}/datastore-xpath-filter"), "/net:mode").await;
    let terms = "<y:datastore>ds:running</y:datastore><y:selection-filter-ref>f</y:selection-filter-ref><y:on-change/>";
    establish(&root, terms).await;
    assert_eq!(gists(&root).await, ["push-update"]);
    set(&root, &format!("{entry}/datastore-xpath-filter"), NAME).await;
    let told = gists(&root).await;
    assert!(told[0].starts_with("subscription-modified ") && told[0].contains(NAME), "{told:?}");
    assert_eq!(told[1..], ["push-update a"]);
    root.update(&Datastore::Running, |tree| tree.remove(path(entry))).await.unwrap();
    assert_eq!(gists(&root).await, ["subscription-terminated filter-unavailable"]);
}

/// A filter that may do little work lasts only if no change has it look at all entries.
#[tokio::test(start_paused = true)]
async fn a_change_costs_the_same_however_much_is_subscribed_to() {
    let (_server, root) = start(Limits::new().with_xpath_work(300));
    for filter in ["/net:net/port/kind", "/net:net/port[kind > 0]"] {
        let terms = "<y:on-change><y:sync-on-start>false</y:sync-on-start></y:on-change>";
        establish(&root, &(target("operational", filter) + terms)).await;
    }
    for id in 0..=255 {
        set(&root, &format!("/net:net/port[id='{id}']/kind"), 2).await;
        let told = gists(&root).await;
        assert!(
            told.len() == 2 && told.iter().all(|one| one.contains(&format!("port={id} "))),
            "{told:?}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn new_terms_do_not_pile_up_for_a_receiver_that_does_not_read() {
    let (_server, root) = start(Limits::new().with_receiver_queue(1));
    let filter = "/ietf-subscribed-notifications:filters/ietf-yang-push:selection-filter[filter-id='f']/datastore-xpath-filter";
    set(&root, filter, NAME).await;
    let terms = "<y:datastore>ds:running</y:datastore><y:selection-filter-ref>f</y:selection-filter-ref><y:on-change/>";
    establish(&root, terms).await;
    for id in 0..20 {
        sleep(Duration::from_millis(10)).await;
        set(&root, filter, format!("/net:net/port[id={id}]")).await;
    }
    sleep(Duration::from_millis(10)).await;
    let told = gists(&root).await;
    let modified: Vec<_> =
        told.iter().filter(|one| one.starts_with("subscription-modified")).collect();
    assert!(modified.len() == 1 && modified[0].contains("19]"), "{told:?}");
}

#[tokio::test(start_paused = true)]
async fn a_named_filter_takes_the_right_to_read_it() {
    let (server, root) = start(Limits::new());
    let entry =
        "/ietf-subscribed-notifications:filters/ietf-yang-push:selection-filter[filter-id='f']";
    let (leaf, guest) =
        (format!("{entry}/datastore-xpath-filter"), server.session(User::new("guest")));
    set(&root, &leaf, NAME).await;
    let terms = "<y:datastore>ds:running</y:datastore><y:selection-filter-ref>f</y:selection-filter-ref><y:on-change/>";
    for hidden in ["/ietf-subscribed-notifications:filters", entry, &leaf] {
        establish(&guest, terms).await;
        assert_eq!(gists(&guest).await, ["push-update"]);
        let rules = format!(
            r#"{{"ietf-netconf-acm:nacm":{{"groups":{{"group":[{{"name":"g","user-name":["guest"]}}]}},
            "rule-list":[{{"name":"l","group":["g"],"rule":[{{"name":"r","path":"{hidden}","action":"deny"}}]}}]}}}}"#
        );
        let rules = Tree::from_json(&SCHEMA, rules).unwrap();
        root.update(&Datastore::Running, |tree| tree.edit(&rules, DefaultOperation::Merge))
            .await
            .unwrap();
        assert_eq!(gists(&guest).await, ["subscription-terminated filter-unavailable"], "{hidden}");
        assert_eq!(reason(&guest, "establish-subscription", terms).await, "filter-unsupported");
        let nacm = path("/ietf-netconf-acm:nacm");
        root.update(&Datastore::Running, |tree| tree.remove(&nacm)).await.unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn a_modification_lifts_a_suspension_and_is_not_told_as_a_resumption() {
    let (server, root) = start(Limits::new().with_receiver_queue(100));
    let alarm = Tree::from_xml(&SCHEMA, "<alarm xmlns='urn:net'/>").unwrap();
    let cases = [
        (on_change(NAME, ""), "push-change-update 0 create /net:net/name a"),
        (target("running", NAME) + &periodic(10_000), "push-update a"),
        (
            "<stream>NETCONF</stream><stream-xpath-filter>/alarm</stream-xpath-filter>".into(),
            "alarm",
        ),
    ];
    let mut receivers = Vec::new();
    for (terms, next) in cases {
        let session = server.session(User::new("root"));
        receivers.push((establish(&session, &terms).await, session, next));
    }
    for _ in 0..2 {
        sleep(Duration::from_secs(1)).await;
        server.notify_tree(alarm.clone()).await.unwrap();
    }
    set(&root, NAME, "a").await;
    sleep(Duration::from_secs(250)).await;
    for (id, session, _) in &receivers {
        let terms = format!("{id}<stop-time>9999-01-01T00:00:00Z</stop-time>");
        operate(session, "modify-subscription", &terms).await.unwrap();
    }
    // Counted from the suspension, this is too long.
    sleep(Duration::from_secs(200)).await;
    for (_, session, next) in &receivers {
        let told = gists(session).await;
        assert_eq!(told[1], "subscription-suspended unsupportable-volume", "{told:?}");
        assert!(told[2].starts_with("subscription-modified ") && told[3..] == [*next], "{told:?}");
    }
    assert_eq!(texts(&listed(&root).await, "state"), ["active"; 3]);
}
