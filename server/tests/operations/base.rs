//! RFC 6241 and RFC 6243.

use yang_runtime::{ErrorInfo, ErrorTag};

use crate::model::Root;
use crate::model::example_bgp::bgp::peer::State;
use crate::rig::{self, Client, start, vault};

const MOTTO: &str = "<motto>a</motto>";

#[tokio::test]
async fn get_config_filters_and_reports_defaults() {
    let (_, root) = start();
    let boxes = "<box><name>a</name><size>1</size></box><box><name>b</name></box>";
    root.edit("running", &vault(&format!("{MOTTO}{boxes}"))).await.unwrap();
    let get = |rest: &str| format!("<get-config><source><running/></source>{rest}</get-config>");
    root.expect(&get("<filter/>"), "").await;
    root.expect(&get(r#"<filter type="xpath" select="/x:vault/x:motto"/>"#), &vault(MOTTO)).await;
    for (mode, a, b) in [
        ("explicit", "<size>1</size>", ""),
        ("trim", "", ""),
        ("report-all", "<size>1</size>", "<size>1</size>"),
    ] {
        let rest =
            format!("<filter>{}</filter><with-defaults>{mode}</with-defaults>", vault("<box/>"));
        let boxes = format!("<box><name>a</name>{a}</box><box><name>b</name>{b}</box>");
        root.expect(&get(&rest), &vault(&boxes)).await;
    }
    assert_eq!(root.refusal(&get(r#"<filter type="xpath"/>"#)).await, ErrorTag::MissingAttribute);
    assert_eq!(root.refusal(&get(r#"<filter type="sql"/>"#)).await, ErrorTag::BadAttribute);
    assert_eq!(root.refusal("<get-config/>").await, ErrorTag::MissingElement);
}

#[tokio::test]
async fn get_filters_running_and_state_as_one() {
    let (server, root) = start();
    let bgp = |peers: &str| format!(r#"<bgp xmlns="http://example.com/ns/bgp">{peers}</bgp>"#);
    let peers = "<peer><name>a</name><local-as>1</local-as></peer><peer><name>b</name></peer>";
    root.edit("running", &bgp(peers)).await.unwrap();
    let peer = Root::path().bgp().peer().entry("a");
    let pushed = server.datastores().push(|state| {
        state.set(&peer.state(), &State::Established)?;
        state.set(&peer.local_port(), &7)
    });
    pushed.unwrap();
    let get = r#"<get><filter type="xpath" select="/bgp/peer[state = 'established']"/></get>"#;
    let wanted = "<peer><name>a</name><local-as>1</local-as><state>established</state></peer>";
    root.expect(get, &bgp(wanted)).await;
}

#[tokio::test]
async fn test_options_say_when_to_validate_and_whether_to_set() {
    let (_, root) = start();
    let (dangling, option) =
        (vault("<keeper>z</keeper>"), |name| format!("<test-option>{name}</test-option>"));
    root.edit_with("running", &option("test-only"), &vault(MOTTO)).await.unwrap();
    for (target, name) in
        [("running", "test-only"), ("running", "set"), ("candidate", "test-then-set")]
    {
        let error = root.edit_with(target, &option(name), &dangling).await.unwrap_err();
        assert_eq!(error.app_tag(), Some("instance-required"), "{target} {name}");
        root.has(target, "").await;
    }
    root.edit_with("candidate", &option("set"), &dangling).await.unwrap();
    assert_eq!(
        root.refusal("<validate><source><candidate/></source></validate>").await,
        ErrorTag::DataMissing
    );
    let inline =
        |config: &str| format!("<validate><source><config>{config}</config></source></validate>");
    assert_eq!(root.refusal(&inline(&dangling)).await, ErrorTag::DataMissing);
    root.ok(&inline(&vault(MOTTO))).await;
    assert_eq!(root.refusal("<commit/>").await, ErrorTag::DataMissing);
    root.ok("<discard-changes/>").await;
    root.has("candidate", "").await;
}

#[tokio::test]
async fn only_continue_on_error_keeps_part_of_an_edit() {
    let (_, root) = start();
    let gone = |name| format!(r#"<box nc:operation="delete"><name>{name}</name></box>"#);
    let edit = vault(&format!("{MOTTO}{}{}", gone("a"), gone("b")));
    for (option, faults, left) in [("stop", 1, ""), ("rollback", 1, ""), ("continue", 2, MOTTO)] {
        let option = format!("<error-option>{option}-on-error</error-option>");
        let error = root.edit_with("running", &option, &edit).await.unwrap_err();
        assert_eq!((error.tag(), error.all().count()), (ErrorTag::DataMissing, faults));
        root.has("running", left).await;
    }
}

#[tokio::test]
async fn configurations_are_copied_and_deleted() {
    let (_, root) = start();
    let copy = |source: &str, target| {
        format!("<copy-config><target><{target}/></target><source>{source}</source></copy-config>")
    };
    root.edit("running", &vault("<serial>1</serial>")).await.unwrap();
    root.ok(&copy(&format!("<config>{}</config>", vault(MOTTO)), "running")).await;
    root.ok(&copy("<running/>", "startup")).await;
    root.has("startup", MOTTO).await;
    assert_eq!(root.refusal(&copy("<running/>", "running")).await, ErrorTag::InvalidValue);
    root.ok("<delete-config><target><startup/></target></delete-config>").await;
    root.ok(&copy("<startup/>", "candidate")).await;
    root.has("candidate", "").await;
    root.has("running", MOTTO).await;
}

#[tokio::test]
async fn a_lock_ends_with_its_session() {
    let (server, root) = start();
    let lock = "<lock><target><running/></target></lock>";
    let kill = |client: &Client| {
        format!("<kill-session><session-id>{}</session-id></kill-session>", client.session.id())
    };
    let other = Client::new(&server, "root");
    other.ok(lock).await;
    let error = root.call(lock).await.unwrap_err();
    assert_eq!(error.info(), [ErrorInfo::SessionId(other.session.id().get())]);
    assert_eq!(root.edit("running", &vault(MOTTO)).await.unwrap_err().tag(), ErrorTag::InUse);
    assert_eq!(root.refusal(&kill(&root)).await, ErrorTag::InvalidValue);
    root.ok(&kill(&other)).await;
    other.session.closed().await;
    assert_eq!(other.refusal("<get/>").await, ErrorTag::OperationFailed);
    assert_eq!(root.refusal(&kill(&other)).await, ErrorTag::InvalidValue);

    Client::new(&server, "root").ok(lock).await;
    root.ok(lock).await;
    root.ok("<close-session/>").await;
    let last = Client::new(&server, "root");
    last.ok(lock).await;
    last.ok("<unlock><target><running/></target></unlock>").await;
}

#[tokio::test]
async fn a_confirmed_commit_persists_or_is_cancelled() {
    let (server, root) = start();
    root.edit("candidate", &vault(MOTTO)).await.unwrap();
    assert_eq!(
        root.refusal("<commit><persist>p</persist></commit>").await,
        ErrorTag::MissingElement
    );
    root.ok("<commit><confirmed/></commit>").await;
    root.has("running", MOTTO).await;
    root.ok("<cancel-commit/>").await;
    root.has("running", "").await;

    root.edit("candidate", &vault(MOTTO)).await.unwrap();
    root.ok("<commit><confirmed/><persist>p</persist></commit>").await;
    root.ok("<close-session/>").await;
    let next = Client::new(&server, "root");
    assert_eq!(
        next.refusal("<commit><persist-id>q</persist-id></commit>").await,
        ErrorTag::InvalidValue
    );
    next.ok("<commit><persist-id>p</persist-id></commit>").await;
    assert_eq!(next.refusal("<cancel-commit/>").await, ErrorTag::OperationFailed);
    next.has("running", MOTTO).await;
}

/// RFC 6243 sections 2.3.1 and 3.3.
#[tokio::test]
async fn get_reports_the_defaults_of_state_and_not_those_of_configuration() {
    let (_, root) =
        rig::start_on(&rig::compile(rig::modules().module("example-fan").server_modules()));
    let fans = |inner: &str| format!(r#"<fans xmlns="urn:example:fan">{inner}</fans>"#);
    let manual = "<fan><name>b</name><mode>manual</mode></fan>";
    let configured = fans(&format!("<fan><name>a</name></fan>{manual}"));
    root.edit("running", &configured).await.unwrap();
    let all = format!("<filter>{}</filter>", fans(""));
    let with_state =
        fans(&format!("<fan><name>a</name><status><stalls>0</stalls></status></fan>{manual}"));
    root.expect(&format!("<get>{all}</get>"), &with_state).await;
    root.expect(&format!("<get-config><source><running/></source>{all}</get-config>"), &configured)
        .await;
    let by_default = fans("<fan><mode>auto</mode></fan>");
    root.expect(&format!("<get><filter>{by_default}</filter></get>"), "").await;
}
