//! Single statements of RFC 8341, 8525, 8526 and 9144 that their examples do not show.

use yang_runtime::datastore::{Datastore, Datastores, Subscriber, Transaction};
use yang_runtime::{ErrorTag, Result, Tree};
use yang_server::Server;

use crate::rig::{self, COMPARE, Client, NMDA, vault};

fn start(modules: &[&str]) -> (Server, Client) {
    let source = |compiler: yang_parser::Compiler, body: &&str| {
        let (name, body) = body.split_once(' ').unwrap();
        let text = format!(
            "module {name} {{ yang-version 1.1; namespace urn:{name}; prefix {name}; {body} }}"
        );
        compiler.source(format!("{name}.yang"), text)
    };
    rig::start_on(&rig::compile(
        modules.iter().fold(yang_parser::Compiler::new(), source).server_modules(),
    ))
}

const MODULE: &str = "m container c {
    leaf a { type uint8; default 1; } leaf s { config false; type uint8; default 2; }
    list l { key k; leaf k { type uint8; } container d { leaf v { type uint8; } } }
    leaf mode { type uint8; } leaf idle { when 'not(../mode)'; type uint8; default 3; }
    leaf ref { type instance-identifier; }
  }";

fn c(content: &str) -> String {
    format!("<c xmlns='urn:m'>{content}</c>")
}

fn get(datastore: &str, filter: &str, rest: &str) -> String {
    let filter = format!("<subtree-filter>{}</subtree-filter>", c(filter));
    format!("<get-data {NMDA}><datastore>ds:{datastore}</datastore>{filter}{rest}</get-data>")
}

#[tokio::test]
async fn configuration_has_neither_state_nor_origins() {
    let (_, root) = start(&[MODULE]);
    root.edit("running", &c("<mode or:origin='or:learned'>1</mode>")).await.unwrap();
    root.expect(
        &get("running", "", "<with-defaults>report-all</with-defaults>"),
        &c("<a>1</a><mode>1</mode>"),
    )
    .await;
}

#[tokio::test]
async fn operational_tags_what_has_the_default_value() {
    let (_, root) = start(&[MODULE]);
    root.edit("running", &c("<a>1</a>")).await.unwrap();
    let tagged = "<with-defaults>report-all-tagged</with-defaults>";
    assert!(
        root.call(&get("operational", "<a/>", tagged)).await.unwrap().contains(r#"default="true""#)
    );
    assert!(!root.call(&get("running", "<a/>", tagged)).await.unwrap().contains("default="));
}

#[tokio::test]
async fn depth_counts_from_what_passes_the_other_filters() {
    let (_, root) = start(&[MODULE]);
    root.edit("running", &c("<a>1</a>")).await.unwrap();
    let state = "<config-filter>false</config-filter><max-depth>1</max-depth>";
    root.expect(&get("operational", "", state), &c("<s>2</s>")).await;
}

#[tokio::test]
async fn a_filtered_compare_deletes_no_entry_that_both_sides_have() {
    let (_, root) = start(&[MODULE]);
    root.edit("running", &c("<l><k>1</k><d><v>1</v></d></l>")).await.unwrap();
    root.edit("candidate", &c("<l><k>1</k><d nc:operation='delete'/></l>")).await.unwrap();
    let sides = "<source>ds:running</source><target>ds:candidate</target>";
    let request =
        format!("<compare {COMPARE}>{sides}<xpath-filter>/m:c/l/d/v</xpath-filter></compare>");
    let reply = root.call(&request).await.unwrap();
    assert!(
        reply.contains("<target>/m:c/l=1/d") && reply.matches("<edit>").count() == 1,
        "{reply}"
    );
}

#[tokio::test]
async fn the_library_has_the_features_in_use_and_no_module_that_deviates_itself() {
    let own = "m import f { prefix f; } leaf a { if-feature f:fast; type int8; }
        leaf b { type int8; } deviation /m:b { deviate not-supported; }";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("f.yang"),
        "module f { namespace urn:f; prefix f; feature fast; }",
    )
    .unwrap();
    let text = format!("module m {{ namespace urn:m; prefix {} }}", own.replacen(' ', "; ", 1));
    let compiler = yang_parser::Compiler::new().search_path(folder.path()).source("m.yang", text);
    let (server, root) = rig::start_on(&rig::compile(compiler.server_modules()));
    let library = root
        .call(&format!("<get-data {NMDA}><datastore>ds:operational</datastore></get-data>"))
        .await
        .unwrap();
    assert!(library.contains("<namespace>urn:f</namespace><feature>fast</feature>"), "{library}");
    assert!(!library.contains("<deviation>"), "{library}");
    assert!(
        server
            .capabilities()
            .iter()
            .any(|uri| uri.contains("yang-library:1.1") && uri.contains("&checksum="))
    );
}

#[tokio::test]
async fn hidden_data_decides_defaults_but_cannot_be_pointed_at() {
    let (server, root) = start(&[MODULE]);
    let rules = "<nacm xmlns='urn:ietf:params:xml:ns:yang:ietf-netconf-acm'><write-default>permit</write-default>
        <groups><group><name>g</name><user-name>ann</user-name></group></groups>
        <rule-list><name>l</name><group>g</group><rule><name>r</name><path xmlns:m='urn:m'>/m:c/m:mode</path>
        <action>deny</action></rule></rule-list></nacm>";
    root.edit("running", &(c("<mode>1</mode>") + rules)).await.unwrap();
    let ann = Client::new(&server, "ann");
    ann.expect(&get("running", "", "<with-defaults>report-all</with-defaults>"), &c("<a>1</a>"))
        .await;
    let point = async |at| {
        ann.edit("running", &c(&format!("<ref xmlns:m='urn:m'>/m:c/m:{at}</ref>"))).await
    };
    assert_eq!(point("mode").await.unwrap_err().tag(), ErrorTag::AccessDenied);
    point("a").await.unwrap();
}

struct Announcer(Server);

impl Subscriber<crate::model::example_vault::vault::Box> for Announcer {
    async fn apply(&self, _: &Transaction<crate::model::example_vault::vault::Box>) -> Result<()> {
        let event = r#"{"example-vault:filled": {"box": "new"}}"#;
        self.0.notify_tree(Tree::from_json(self.0.schema(), event)?).await
    }
}

#[tokio::test]
async fn a_subscriber_can_announce_the_entry_that_it_is_creating() {
    let (server, root) = rig::start();
    let (mut events, boxes) = (server.notifications(), crate::model::Root::path().vault().r#box());
    let datastores: &Datastores = server.datastores();
    datastores.subscribe(&boxes.each(), Announcer(server.clone())).await.unwrap();
    root.edit("running", &vault("<box><name>new</name></box>")).await.unwrap();
    assert!(events.next().await.is_ok());
    assert!(
        datastores.snapshot().get(&Datastore::Operational).unwrap().contains(boxes.entry("new"))
    );
}

#[tokio::test]
async fn trimming_does_not_tell_of_a_hidden_entry_in_a_leaf_list() {
    let (server, root) = start(&["m container c { leaf-list v { type uint8; default 1; } }"]);
    let rules = "<nacm xmlns='urn:ietf:params:xml:ns:yang:ietf-netconf-acm'>
        <groups><group><name>g</name><user-name>ann</user-name></group></groups>
        <rule-list><name>l</name><group>g</group><rule><name>r</name>
        <path xmlns:m='urn:m'>/m:c/m:v[.='2']</path><action>deny</action></rule></rule-list></nacm>";
    root.edit("running", &(c("<v>1</v><v>2</v>") + rules)).await.unwrap();
    let trimmed = get("running", "", "<with-defaults>trim</with-defaults>");
    root.expect(&trimmed, &c("<v>1</v><v>2</v>")).await;
    Client::new(&server, "ann").expect(&trimmed, "").await;
}
