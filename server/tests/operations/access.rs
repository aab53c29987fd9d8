//! RFC 8341.

use yang_runtime::datastore::{Datastore, Read};
use yang_runtime::{ErrorTag, Filter, Query, Tree, Value};
use yang_server::{Limits, Server, User};

use crate::compare::datastore_diff;
use crate::handlers::{self, shake};
use crate::model::Root;
use crate::rig::{self, COMPARE, Client, DRAFT, NMDA, VAULT, vault};

const DENIED: ErrorTag = ErrorTag::AccessDenied;
const WRITABLE: &str = "<write-default>permit</write-default>";
const ANN: &str = "<box><name>ann</name><slot>1</slot></box>";

fn nacm(content: &str) -> String {
    format!(r#"<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm">{content}</nacm>"#)
}

fn rule(action: &str, access: &str, scope: &str) -> String {
    format!("{scope}<access-operations>{access}</access-operations><action>{action}</action>")
}

fn hide_box() -> String {
    rule("deny", "*", "<path>/x:vault/x:box[x:name='hidden']</path>")
}

fn rule_list(rules: &[String]) -> String {
    let rules =
        rules.iter().enumerate().map(|(at, rule)| format!("<rule><name>{at}</name>{rule}</rule>"));
    format!(
        "<rule-list><name>all</name><group>staff</group>{}</rule-list>",
        rules.collect::<String>()
    )
}

/// The server, its recovery user, and ann, who is in the group that the rules are for.
async fn start(settings: &str, rules: &[String]) -> (Server, Client, Client) {
    let (server, root, _) = handlers::start(Limits::new());
    let groups = "<groups><group><name>staff</name><user-name>ann</user-name></group></groups>";
    let boxes = "<box><name>ann</name><slot>1</slot><secret>tulip</secret></box><box><name>hidden</name><slot>2</slot></box>";
    root.edit(
        "running",
        &(nacm(&format!("{settings}{groups}{}", rule_list(rules))) + &vault(boxes)),
    )
    .await
    .unwrap();
    let ann = Client::new(&server, "ann");
    (server, root, ann)
}

async fn denied(root: &Client, counter: &str) -> Value {
    let path: yang_runtime::InstanceIdentifier =
        format!("/ietf-netconf-acm:nacm/denied-{counter}").parse().unwrap();
    let read = Read::new(Datastore::Operational).query(Query::new().filter(Filter::path(&path)));
    root.session.read(read).await.unwrap().value(&path).unwrap().unwrap()
}

async fn write(client: &Client, content: &str) -> Result<(), ErrorTag> {
    client.edit("running", &vault(content)).await.map(drop).map_err(|error| error.tag())
}

#[tokio::test]
async fn without_rules_only_the_recovery_user_writes() {
    for (server, root) in
        [rig::start(), rig::start_on(&rig::compile(rig::modules().module("ietf-netconf")))]
    {
        let ann = Client::new(&server, "ann");
        assert_eq!(write(&ann, "<motto>a</motto>").await, Err(DENIED));
        assert_eq!(write(&root, "<motto>r</motto>").await, Ok(()));
        ann.has("running", "<motto>r</motto>").await;
        assert_eq!(write(&ann, "<motto>r</motto>").await, Ok(()));
    }
}

#[tokio::test]
async fn no_read_shows_what_is_hidden() {
    let (_, root, ann) = start("", &[hide_box()]).await;
    let compare = |source| {
        format!(
            "<compare {COMPARE}><source>ds:startup</source><target>ds:{source}</target><all/></compare>"
        )
    };
    for request in [
        "<get/>".into(),
        "<get-config><source><candidate/></source></get-config>".into(),
        "<get><with-applied-cfg-metadata>annotate-all</with-applied-cfg-metadata></get>".into(),
        format!("<get-data {NMDA}><datastore>ds:operational</datastore><with-origin/></get-data>"),
        format!("<get-data {DRAFT}><source>ds:intended</source></get-data>"),
        compare("running"),
        compare("operational"),
        datastore_diff("running", "startup"),
    ] {
        let (all, some) = (root.call(&request).await.unwrap(), ann.call(&request).await.unwrap());
        for word in ["tulip", "hidden", "staff"] {
            assert!(all.contains(word) && !some.contains(word), "{word} in {request}");
        }
        assert!(some.contains(">1</slot>"), "{request}");
    }
}

#[tokio::test]
async fn a_filter_cannot_probe_what_is_hidden() {
    let (_, root, ann) = start("", &[hide_box()]).await;
    let xpath = |select| format!(r#"<get><filter type="xpath" select="{select}"/></get>"#);
    let filter = "<xpath-filter>/vault/box[secret='tulip']/slot</xpath-filter>";
    for request in [
        xpath("/vault/box[starts-with(secret, 't')]/slot"),
        xpath("/vault[count(box) = 2]/box/slot"),
        xpath("/vault/box[/nacm/groups/group/name = 'staff']/slot"),
        format!(
            "<get><filter>{}</filter></get>",
            vault("<box><slot/><secret>tulip</secret></box>")
        ),
        format!("<get-data {NMDA}><datastore>ds:operational</datastore>{filter}</get-data>"),
        format!(
            "<compare {COMPARE}><source>ds:startup</source><target>ds:running</target>{filter}</compare>"
        ),
    ] {
        assert!(root.call(&request).await.unwrap().contains("slot"), "{request}");
        assert!(!ann.call(&request).await.unwrap().contains("slot"), "{request}");
    }
}

#[tokio::test]
async fn the_first_matching_rule_of_the_users_groups_decides() {
    let own = rule("permit", "read", "<path>/x:vault/x:box[x:name=$USER]</path>");
    let rules = [
        own,
        rule("deny", "read", "<path>/x:vault/x:box</path>"),
        rule("permit", "*", "<module-name>example-vault</module-name>"),
        rule("permit", "exec", ""),
    ];
    let (server, root, ann) = start("<read-default>deny</read-default>", &rules).await;
    ann.expect("<get/>", &vault("<box><name>ann</name><slot>1</slot><secret>tulip</secret></box>"))
        .await;
    Client::new(&server, "hidden").has("running", "").await;
    let guest = Client::of(&server, User::new("hidden").with_groups(["staff"]));
    guest.has("running", "<box><name>hidden</name><slot>2</slot></box>").await;
    root.edit("running", &nacm("<enable-external-groups>false</enable-external-groups>"))
        .await
        .unwrap();
    guest.has("running", "").await;
    root.edit("running", &nacm("<enable-nacm>false</enable-nacm>")).await.unwrap();
    assert_eq!(write(&guest, "<serial>1</serial>").await, Ok(()));
}

#[tokio::test]
async fn an_entry_is_hidden_with_its_key() {
    let (_, _, ann) =
        start("", &[rule("deny", "read", "<path>/x:vault/x:box/x:name</path>")]).await;
    ann.has("running", "").await;
}

#[tokio::test]
async fn each_kind_of_write_takes_its_right() {
    let rules = [
        rule("permit", "create", "<path>/x:vault/x:motto</path>"),
        rule("permit", "create delete", "<path>/x:vault/x:step</path>"),
    ];
    let (_, root, ann) = start("", &rules).await;
    assert_eq!(write(&ann, "<motto>a</motto><step>a</step><step>b</step>").await, Ok(()));
    assert_eq!(write(&ann, "<motto>b</motto>").await, Err(DENIED));
    assert_eq!(write(&ann, r#"<motto nc:operation="delete"/>"#).await, Err(DENIED));
    let first = r#"<step xmlns:y="urn:ietf:params:xml:ns:yang:1" y:insert="first">b</step>"#;
    assert_eq!(write(&ann, first).await, Err(DENIED));
    assert_eq!(write(&ann, r#"<step nc:operation="delete">a</step>"#).await, Ok(()));
    let update =
        ann.session.update(&Datastore::Running, |tree| tree.remove(Root::path().vault())).await;
    assert_eq!(update.unwrap_err().tag(), DENIED);
    assert_eq!(denied(&root, "data-writes").await, Value::Uint32(4));
}

#[tokio::test]
async fn marked_nodes_take_a_rule_but_side_effects_do_not() {
    let (_, root, ann) = start(WRITABLE, &[]).await;
    write(&root, "<serial>1</serial><code>c</code><armed>true</armed><siren>s</siren>")
        .await
        .unwrap();
    let inactive = r#"xmlns:i="urn:cargo-yang:inactive" i:inactive="true""#;
    for edit in [
        "<serial>2</serial>",
        r#"<code nc:operation="delete"/>"#,
        r#"<siren nc:operation="delete"/>"#,
        "<box><name>new</name><secret>s</secret></box>",
        r#"<box nc:operation="delete"><name>ann</name></box>"#,
        &format!("<serial {inactive}>1</serial>"),
        &format!("<box {inactive}><name>ann</name></box>"),
    ] {
        assert_eq!(write(&ann, edit).await, Err(DENIED), "{edit}");
    }
    assert_eq!(
        ann.edit("running", &nacm("<enable-nacm>false</enable-nacm>")).await.unwrap_err().tag(),
        DENIED
    );
    assert_eq!(
        write(
            &ann,
            r#"<open/><armed>false</armed><box nc:operation="delete"><name>hidden</name></box>"#
        )
        .await,
        Ok(())
    );
    ann.has("running", &format!("<serial>1</serial><open/><armed>false</armed>{ANN}")).await;
}

#[tokio::test]
async fn an_edit_cannot_confirm_a_guess() {
    let (_, _, ann) = start(
        WRITABLE,
        &[hide_box(), rule("deny", "*", "<path>/x:vault/x:box[x:name='none']</path>")],
    )
    .await;
    let mut errors = Vec::new();
    for content in [
        "<secret>tulip</secret>",
        "<secret>rose</secret>",
        r#"<secret nc:operation="create">a</secret>"#,
    ] {
        errors.push(
            ann.edit("running", &vault(&format!("<box><name>ann</name>{content}</box>")))
                .await
                .unwrap_err(),
        );
    }
    for (name, operation) in ["hidden", "none"]
        .into_iter()
        .flat_map(|name| ["merge", "create", "delete", "remove"].map(|operation| (name, operation)))
    {
        let edit = vault(&format!(r#"<box nc:operation="{operation}"><name>{name}</name></box>"#));
        errors.push(
            ann.edit_with("running", "<test-option>test-only</test-option>", &edit)
                .await
                .unwrap_err(),
        );
    }
    assert_eq!((errors[0].tag(), errors[0].path()), (DENIED, None));
    assert!(errors.iter().all(|error| *error == errors[0]), "{errors:?}");
}

#[tokio::test]
async fn errors_do_not_name_what_is_hidden() {
    let (_, root, ann) = start(WRITABLE, &[hide_box()]).await;
    let clash = vault("<keeper>nobody</keeper><box><name>ann</name><slot>2</slot></box>");
    root.edit("candidate", &clash).await.unwrap();
    let edit =
        format!("<edit-config><target><running/></target><config>{clash}</config></edit-config>");
    for request in [&edit, "<validate><source><candidate/></source></validate>", "<commit/>"] {
        let told = |error: yang_runtime::Error| {
            error.all().map(|fault| format!("{fault} {:?}", fault.info())).collect::<String>()
        };
        let (all, some) = (
            told(root.call(request).await.unwrap_err()),
            told(ann.call(request).await.unwrap_err()),
        );
        assert!(
            all.contains("hidden") && !some.contains("hidden") && some.contains("keeper"),
            "{all}\n{some}"
        );
    }
}

#[tokio::test]
async fn commit_and_copy_config_check_what_differs() {
    let (_, root, ann) = start(WRITABLE, &[]).await;
    let copy = |source, target| {
        format!(
            "<copy-config><target><{target}/></target><source><{source}/></source></copy-config>"
        )
    };
    root.edit("candidate", &vault("<serial>1</serial>")).await.unwrap();
    assert_eq!(ann.refusal("<commit/>").await, DENIED);
    ann.ok("<discard-changes/>").await;
    ann.edit("candidate", &vault("<motto>m</motto>")).await.unwrap();
    ann.ok("<commit/>").await;
    // The copy has only what she may read, and she may not delete the rest.
    assert_eq!(ann.refusal(&copy("candidate", "running")).await, DENIED);
    ann.ok(&copy("candidate", "startup")).await;
    let startup = "<get-config><source><startup/></source></get-config>";
    assert!(!root.call(startup).await.unwrap().contains("tulip"));
    ann.ok(&copy("running", "startup")).await;
    assert!(root.call(startup).await.unwrap().contains("tulip"));
}

#[tokio::test]
async fn operations_and_actions_take_the_right_to_execute() {
    let no_lock = rule("deny", "exec", "<rpc-name>lock</rpc-name>");
    let (server, root, ann) =
        start("", &[no_lock, rule("deny", "read", "<path>/x:vault/x:box[x:name='hidden']</path>")])
            .await;
    for request in [
        "<lock><target><running/></target></lock>",
        "<kill-session><session-id>1</session-id></kill-session>",
        "<delete-config><target><startup/></target></delete-config>",
        &format!("<wipe {VAULT}/>"),
        &shake("hidden"),
    ] {
        assert_eq!(ann.refusal(request).await, DENIED, "{request}");
    }
    assert!(ann.call(&shake("ann")).await.unwrap().contains("ann rattles ann"));
    assert_eq!(denied(&root, "operations").await, Value::Uint32(5));

    let rules = [
        rule("permit", "exec", "<rpc-name>wipe</rpc-name>"),
        rule("deny", "exec", "<path>/x:vault/x:box/x:shake</path>"),
    ];
    root.edit("running", &nacm(&rule_list(&rules))).await.unwrap();
    ann.ok(&format!("<wipe {VAULT}/>")).await;
    assert_eq!(ann.refusal(&shake("ann")).await, DENIED);
    root.edit("running", &nacm("<exec-default>deny</exec-default>")).await.unwrap();
    let stranger = Client::new(&server, "stranger");
    assert_eq!(stranger.refusal("<get/>").await, DENIED);
    stranger.ok("<close-session/>").await;
}

#[tokio::test]
async fn a_notification_with_a_hidden_part_is_withheld() {
    let (server, root, ann) = start("", &[hide_box()]).await;
    let receives =
        |xml: &str| ann.session.may_receive(&Tree::from_xml(server.schema(), xml).unwrap());
    let alarm =
        |content: &str| format!(r#"<alarm {VAULT} xmlns:x="urn:example:vault">{content}</alarm>"#);
    for (name, is_visible) in [("ann", true), ("hidden", false)] {
        assert_eq!(
            receives(&vault(&format!("<box><name>{name}</name><opened/></box>"))),
            is_visible
        );
        assert_eq!(
            receives(&alarm(&format!("<where>/x:vault/x:box[x:name='{name}']</where>"))),
            is_visible
        );
    }
    assert!(!receives(&alarm("<code>1</code>")));
    let rules = [rule("deny", "read", "<notification-name>alarm</notification-name>")];
    root.edit("running", &nacm(&rule_list(&rules))).await.unwrap();
    assert!(!receives(&alarm("")));
    assert_eq!(denied(&root, "notifications").await, Value::Uint32(4));
}

#[tokio::test]
async fn a_rules_path_keeps_its_meaning_or_is_refused() {
    let (_, root, _) = start("", &[hide_box()]).await;
    let reply = root.call("<get-config><source><running/></source></get-config>").await.unwrap();
    let path = r#"<path xmlns:example-vault="urn:example:vault">/example-vault:vault/example-vault:box[example-vault:name='hidden']</path>"#;
    assert!(reply.contains(path), "{reply}");
    for path in [
        "/y:vault",
        "/x:vault/x:bx",
        "//x:box",
        "/x:vault/x:box[x:slot='1']",
        "/x:vault/x:box[x:name='é",
        "",
    ] {
        let rules = [rule("deny", "*", &format!("<path>{path}</path>"))];
        let error = root.edit("running", &nacm(&rule_list(&rules))).await.unwrap_err();
        assert_eq!(error.tag(), ErrorTag::InvalidValue, "{path}");
    }
}

#[tokio::test]
async fn an_expensive_filter_is_refused() {
    let (_, root, _) = handlers::start(Limits::new().with_xpath_work(1000));
    let get = |select| format!(r#"<get><filter type="xpath" select="{select}"/></get>"#);
    assert_eq!(
        root.refusal(&get("//*[count(//*[count(//*) > 1]) > 1]")).await,
        ErrorTag::ResourceDenied
    );
    root.expect(&get("/vault"), "").await;
}

#[tokio::test]
async fn a_marked_output_parameter_is_left_out() {
    let (_, root, ann) = start("", &[]).await;
    write(&root, "<box><name>anna</name></box>").await.unwrap();
    let find = format!("<find {VAULT}><box>ann</box></find>");
    assert!(root.call(&find).await.unwrap().contains("brass"));
    assert_eq!(ann.call(&find).await.unwrap(), format!("<neighbour {VAULT}>anna</neighbour>"));
}

#[tokio::test]
async fn templates_take_a_rule() {
    let (_, root, ann) = start(WRITABLE, &[]).await;
    let templates = r#"<templates xmlns="urn:cargo-yang:templates"><template><name>t</name></template></templates>"#;
    assert_eq!(ann.edit("running", templates).await.unwrap_err().tag(), DENIED);
    root.edit("running", templates).await.unwrap();
    assert!(!ann.call("<get/>").await.unwrap().contains("</template>"));
}

#[tokio::test]
async fn a_reader_cannot_hold_up_writers_with_a_confirmed_commit() {
    let commit = "<commit><confirmed/><persist>mine</persist></commit>";
    let (_, root, ann) = start("", &[]).await;
    assert_eq!(ann.refusal(commit).await, DENIED);
    ann.ok("<commit/>").await;
    write(&root, "<motto>open</motto>").await.unwrap();

    let (_, _, ann) = start("", &[rule("permit", "*", "<path>/x:vault/x:motto</path>")]).await;
    ann.ok(commit).await;
}
