//! `validate`, `convert` and `diff` on documents as people and tools save them.

use std::process::Command;

const SITE: &str = r#"module site { yang-version 1.1; namespace urn:site; prefix s;
  import ietf-yang-types { prefix yang; } import ietf-inet-types { prefix inet; }
  identity medium;
  container site {
    leaf owner { type string; mandatory true; }
    leaf opened { type yang:date-and-time; }
    leaf-list seen { type union { type yang:date-and-time; type enumeration { enum never; } } }
    leaf home { type inet:uri; }
    leaf watch { type yang:xpath1.0; }
    leaf medium { type identityref { base medium; } }
    leaf quiet { type empty; }
    leaf visits { type uint8; config false; }
    container guard { presence on; }
    leaf-list slot { type uint8; }
    leaf code { type union { type leafref { path ../slot; } type string; } }
    leaf pin { type union { type leafref { path ../slot; } type string { length 2; } } }
    anydata notes;
    list rack { key id; min-elements 1; leaf id { type string; }
      leaf label { type string; }
      leaf height { type uint8; must ". < 50"; }
      leaf twin { type leafref { path ../../rack/id; } }
      container config { leaf watts { type uint16; } }
      action sweep { input { leaf deep { type boolean; } } output { leaf dust { type uint8; } } } }
    container door { leaf label { type uint8; } } }
  rpc weigh { input { leaf-list slot { type uint8; }
      leaf code { type union { type leafref { path ../slot; } type string; } } }
    output { leaf result { type uint8; } } }
  rpc name { output { leaf result { type string; mandatory true; } } }
  notification alarm; }"#;

const EXTRA: &str =
    "module extra { namespace 'http://example.com/x1'; prefix x; import site { prefix s; }
  identity fibre { base s:medium; } augment /s:site { leaf floor { type uint8; } } }";

const NETCONF: &str = "xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'";

/// Runs a command in which `0`, `1`... are these documents. Returns the status, the output without
/// white space, and the faults.
fn run(arguments: &str, documents: &[&str]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("site.yang", SITE);
    write("extra.yang", EXTRA);
    documents.iter().enumerate().for_each(|(at, text)| write(&at.to_string(), text));
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-yang"));
    command.current_dir(folder.path()).args(arguments.split(' ')).args(["-m", "site.yang"]);
    let done = command.output().unwrap();
    let [out, faults] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (done.status.code().unwrap(), out.split_whitespace().collect(), faults)
}

#[track_caller]
fn says(options: &str, documents: &[&str], status: i32, words: &str) {
    let (found, _, faults) =
        run(format!("validate --format short 0 {options}").trim_end(), documents);
    assert!(found == status && faults.contains(words), "{found}: {faults}");
    assert_eq!(faults.is_empty(), words.is_empty(), "{faults}");
}

#[track_caller]
fn converts(options: &str, documents: &[&str], json: &str) {
    let (status, out, faults) = run(format!("convert --to json 0 {options}").trim_end(), documents);
    assert_eq!((status, &*out), (0, json), "{faults}");
}

fn site(xml: &str) -> String {
    format!("<site xmlns='urn:site'><owner>o</owner><rack><id>r</id></rack>{xml}</site>")
}

fn site_json(members: &str) -> String {
    format!(r#"{{"site:site":{{"owner":"o",{members},"rack":[{{"id":"r"}}]}}}}"#)
}

fn rpc(xml: &str) -> String {
    format!("<rpc {NETCONF} message-id='1'>{xml}</rpc>")
}

fn reply(xml: &str) -> String {
    format!("<rpc-reply {NETCONF} message-id='1'>{xml}</rpc-reply>")
}

#[test]
fn a_part_is_read_where_only_one_node_fits() {
    let entry = r#"{"site:rack":[{"id":"a","twin":"elsewhere"}]}"#;
    says("", &[entry], 0, "");
    converts("", &[entry], entry);
    converts(
        "",
        &["<config xmlns='urn:site'><watts>5</watts></config>"],
        r#"{"site:config":{"watts":5}}"#,
    );
    converts("", &[r#"{"id":"a","height":4}"#], r#"{"site:id":"a","site:height":4}"#);
    converts("", &[r#"{"site:label":7}"#], r#"{"site:label":7}"#);
    says(
        "",
        &[r#"{"site:rack":[{"id":"a","height":60}]}"#],
        1,
        "1:25: error[operation-failed]: /site:site/rack[id='a']/height",
    );
    says("", &[r#"{"site:height":60}"#], 1, ". < 50");
    says("", &[r#"{"ietf-restconf:data":{"site:height":6}}"#], 1, "no module has a top-level node");
    assert!(run("validate 0", &[entry]).2.contains("0 was read at /site:site"));
}

#[test]
fn an_ambiguous_part_needs_its_path() {
    let label = "<label xmlns='urn:site'>07</label>";
    says("", &[label], 1, "/site:site/rack, /site:site/door; say which with `--at PATH`");
    converts("--at /site:site/door", &[label], r#"{"site:label":7}"#);
    for path in [
        "/site:site/rack[id='a/b']",
        "site:site/rack=a%2Fb",
        "https://[::1]:8443/restconf/data/site:site/rack=a%2Fb?depth=1",
        "/restconf/ds/ietf-datastores:running/site:site/rack=a%2Fb",
    ] {
        converts(&format!("--at {path}"), &[label], r#"{"site:id":"a/b","site:label":"07"}"#);
    }
    says("--at /site:site/none", &[label], 2, "has no child `none`");
}

#[test]
fn a_path_takes_children_the_node_itself_or_its_value() {
    let at = "--at /site:site/rack=a";
    says(at, &[r#"{"height":4,"config":{"watts":1}}"#], 0, "");
    says(at, &[r#"{"height":400}"#], 1, "/site:site/rack[id='a']/height: 400");
    says(at, &[r#"{"id":"b"}"#], 1, "`b` here, but `a` in the path");
    says(at, &[r#"{"site:rack":[{"id":"a"}]}"#], 0, "");
    says(at, &[r#"{"site:rack":[{"id":"b"}]}"#], 1, "does not hold /site:site/rack[id='a']");
    says("--at /site:site/rack=a/height", &["4"], 0, "");
    says("--at /site:site/rack=a/height", &["60"], 1, ". < 50");
    says("--at /site:site/rack", &[r#"[{"id":"a"},{"id":"a"}]"#], 1, "keys already");
    let heights = [r#"{"site:height":1}"#, r#"{"site:height":2}"#];
    assert_eq!(run(&format!("diff 0 1 {at}"), &heights).1, "~/site:site/rack[id='a']/height1->2");
    assert_eq!(run("diff 0 1 --to yang-patch", &heights).0, 2);
}

#[test]
fn a_reply_belongs_to_the_one_operation_that_it_fits() {
    let result = |text| reply(&format!("<result xmlns='urn:site'>{text}</result>"));
    converts("", &[&result("x")], r#"{"site:name":{"result":"x"}}"#);
    says("", &[&result("07")], 1, "/site:weigh/output, /site:name/output");
    let [weigh, name] = ["weigh", "name"].map(|name| rpc(&format!("<{name} xmlns='urn:site'/>")));
    converts("--request 1", &[&result("07"), &weigh], r#"{"site:weigh":{"result":7}}"#);
    converts("--at /site:name", &[&result("07")], r#"{"site:name":{"result":"07"}}"#);
    says("--type reply", &[&reply("<ok/>")], 0, "");
    says("--request 1", &[&reply("<ok/>"), &weigh], 0, "");
    says("--request 1", &[&reply("<ok/>"), &name], 1, "`result` is missing");
    let dust = reply("<dust xmlns='urn:site'>3</dust>");
    converts("", &[&dust], r#"{"site:sweep":{"dust":3}}"#);
    says("--type reply", &[r#"{"site:sweep":{"dust":3}}"#], 0, "");
    says("--request 1", &[&dust, &weigh], 1, "`weigh` has no child `dust`");
    let action = "<site xmlns='urn:site'><rack><id>a</id><sweep/></rack></site>";
    let action = rpc(&format!("<action xmlns='urn:ietf:params:xml:ns:yang:1'>{action}</action>"));
    converts(
        "--request 1",
        &[&dust, &action],
        r#"{"site:site":{"rack":[{"id":"a","sweep":{"dust":3}}]}}"#,
    );
    let data = reply(&format!("<data>{}</data>", site("<slot>x</slot>")));
    says("--request 1", &[&data, &rpc("<get/>")], 1, "/site:site/slot");
    says("--type reply -m ietf-netconf", &[&data], 1, "/site:site/slot");
}

#[test]
fn restconf_names_no_operation_in_a_body() {
    converts("", &[r#"{"site:input":{"slot":[1]}}"#], r#"{"site:weigh":{"slot":[1]}}"#);
    converts(
        "",
        &["<output xmlns='urn:site'><dust>1</dust></output>"],
        r#"{"site:sweep":{"dust":1}}"#,
    );
    says("--type rpc", &[r#"{"site:input":{"deep":1}}"#], 1, "/site:site/rack[1]/sweep/deep");
    says(
        "--at /restconf/operations/site:name",
        &[r#"{"site:output":{}}"#],
        1,
        "`result` is missing",
    );
    says(
        "--at /site:site/rack=a/sweep --request 1",
        &[r#"{"site:output":{"dust":1}}"#, r#"{"site:input":{}}"#],
        0,
        "",
    );
}

#[test]
fn the_payload_of_a_request_is_checked() {
    let edit = |more: &str, xml: &str| {
        let config = format!("<config xmlns=''><site xmlns='urn:site'>{xml}</site></config>");
        rpc(&format!("<edit-config><target><running/></target>{more}\n{config}</edit-config>"))
    };
    says("", &[&edit("", "<slot>1</slot>")], 0, "");
    says("", &[&edit("", "<slot>x</slot>")], 1, "0:2:41: error[invalid-value]: /site:site/slot");
    says(
        "--type edit",
        &[&edit("<default-operation>x</default-operation>", "")],
        1,
        "default-operation",
    );
    converts("--type edit", &[&edit("", "<slot>1</slot>")], r#"{"site:site":{"slot":[1]}}"#);
    let copy = "<copy-config><target><startup/></target><source><config><site xmlns='urn:site'/></config></source></copy-config>";
    says("", &[&rpc(copy)], 1, "`owner` is missing");
    let data = r#"{"ietf-netconf-nmda:input":{"datastore":"ietf-datastores:running","config":{"site:site":{"typo":1}}}}"#;
    says("", &[data], 1, "`site` has no child `typo`");
    let data = "<edit-data xmlns='urn:ietf:params:xml:ns:yang:ietf-netconf-nmda' xmlns:ds='urn:ietf:params:xml:ns:yang:ietf-datastores'>
        <datastore>ds:running</datastore><config><typo xmlns='urn:site'/></config></edit-data>";
    says("", &[&rpc(data)], 1, "top-level node `typo`");
}

#[test]
fn the_edits_of_a_patch_are_checked() {
    let patch = |target: &str, value: &str| {
        format!(
            "<yang-patch xmlns='urn:ietf:params:xml:ns:yang:ietf-yang-patch'><patch-id>p</patch-id>\n\
             <edit><edit-id>e</edit-id><operation>merge</operation><target>{target}</target>\
             <value><height xmlns='urn:site'>{value}</height></value></edit></yang-patch>"
        )
    };
    says("", &[&patch("/site:site/rack=a/height", "4")], 0, "");
    says("", &[&patch("/site:site/rack=a/height", "x")], 1, "0:2:1: error[invalid-value]");
    says("", &[&patch("/site:site/typo", "4")], 1, "has no child `typo`");
    says("", &[&patch("/rack=a/height", "4")], 0, "");
    says("--at /site:site/door", &[&patch("/height", "4")], 1, "has no child `height`");
    let json = run("convert --to json 0", &[&patch("/height", "4")]).1;
    assert!(json.contains(r#""value":{"site:height":4}"#), "{json}");
    says("--type edit", &[&json], 0, "");
}

#[test]
fn bundled_annotations_need_no_option() {
    let standard = "urn:ietf:params:xml:ns:yang";
    let xml = site(&format!(
        "<quiet xmlns:or='{standard}:ietf-origin' or:origin='or:learned'
           xmlns:wd='{standard}:ietf-netconf-with-defaults' wd:default='true'/>"
    ));
    let json = run("convert --to json 0", &[&xml]).1;
    assert!(json.contains(r#""ietf-origin:origin":"ietf-origin:learned""#), "{json}");
    let status = site_json(r#""@":{"ietf-yang-opstate-metadata:cfg-status":"applying"}"#);
    says("", &[&status], 0, "");
    assert_eq!(run("diff 0 1", &[&site(""), &status]), (0, String::new(), String::new()));
}

#[test]
fn a_missing_module_is_named() {
    for document in [
        site("<medium xmlns:q='http://example.com/x1'>q:fibre</medium>"),
        site("<floor xmlns='http://example.com/x1'>1</floor>"),
        site_json(r#""medium":"extra:fibre""#),
        site_json(r#""extra:floor":1"#),
    ] {
        says("", &[&document], 1, "add `-m extra`");
        says("-m extra", &[&document], 0, "");
    }
    assert!(!run("validate 0", &[&site_json(r#""other:floor":1"#)]).2.contains("-m"));
}

#[test]
fn wrappers_and_framing_are_read() {
    says(
        "",
        &[&format!("<config xmlns='http://example.com/cfg/1.0'>{}</config>", site(""))],
        0,
        "",
    );
    let message = reply(&format!("<data>\n{}</data>", site("")));
    let (a, b) = message.split_at(100);
    let framed = format!("\n#{}\n{a}\n#{}\n{b}\n##\n", a.len(), b.len());
    says("", &[&framed], 0, "");
    says("", &[&framed.trim().replace('\n', "\r\n")], 0, "");
    says("", &[&format!("#5\n{message}\n##")], 0, "");
    says("", &[&framed.replace("#100", "#99")], 1, "the chunks do not make one message");
}

#[test]
fn lenient_reading_repairs_namespaces_and_kinds() {
    let owner = r#"{"site:site":{"owner":"o"}}"#;
    converts("--lenient", &["<site xmlns='urn:vendor'><owner>o</owner></site>"], owner);
    converts("--lenient", &[r#"{"vendor:site":[{"owner":["o"]}]}"#], owner);
    // A vendor's own node does not take the place of the one whose name it has.
    converts(
        "--lenient",
        &["<site xmlns='urn:site'><owner xmlns='urn:v'>v</owner><owner>o</owner></site>"],
        owner,
    );
    converts("--lenient", &[r#"{"site:site":{"v:owner":"v","owner":"o"}}"#], owner);
    converts(
        "--lenient",
        &[r#"{"site:site":{"quiet":true,"guard":[null]}}"#],
        r#"{"site:site":{"quiet":[null],"guard":{}}}"#,
    );
    converts(
        "--lenient",
        &[r#"{"site:site":{"quiet":false,"guard":false}}"#],
        r#"{"site:site":{}}"#,
    );
    converts("--lenient", &[&reply("<result>x</result>")], r#"{"site:name":{"result":"x"}}"#);
    says("--lenient", &["<other xmlns='urn:v'/>"], 1, "nothing in the document fits");
    says("--lenient", &[r#"{"site:site":5}"#], 1, "nothing in the document fits");
}

#[test]
fn every_command_picks_the_same_member_of_a_union() {
    converts("", &[&site("<pin>+7</pin>")], &site_json(r#""pin":"+7""#));
    says("", &[&site("<pin>010</pin>")], 1, "there is no \"10\"");
    converts("", &[&site("<code>07</code>")], &site_json(r#""code":"07""#));
    converts("", &[&site("<slot>7</slot><code>07</code>")], &site_json(r#""slot":[7],"code":7"#));
    converts(
        "",
        &["<weigh xmlns='urn:site'><code>07</code></weigh>"],
        r#"{"site:weigh":{"code":"07"}}"#,
    );
    assert_eq!(run("diff 0 1", &[&site("<code>07</code>"), &site_json(r#""code":"07""#)]).0, 0);
}

#[test]
fn values_are_held_to_their_descriptions() {
    for (xml, status, words) in [
        ("<opened>2024-02-29T23:59:60.5-00:00</opened><seen>never</seen>", 0, ""),
        ("<opened>2100-02-29T00:00:00Z</opened>", 0, "the month has no such day"),
        ("<opened>2024-01-01T24:00:00Z</opened>", 0, "no such time of day"),
        ("<opened>2024-01-01T00:00:00+24:00</opened>", 0, "no such offset"),
        ("<seen>2024-13-01T00:00:00Z</seen>", 0, "no such month"),
        ("<home>https://example.com/a%20b</home>", 0, ""),
        ("<home>not one</home>", 0, "is no URI"),
        ("<watch xmlns:q='urn:site'>/q:site/q:rack[q:id=$USER]</watch>", 0, ""),
        ("<watch>/site:site[</watch>", 1, "is no XPath expression"),
        ("<watch>/q:site</watch>", 1, "the prefix `q` is not declared"),
        ("<watch xmlns:q='http://example.com/x1'>//q:floor</watch>", 0, "add `-m extra`"),
    ] {
        says("", &[&site(xml)], status, words);
    }
    says("", &[&site_json(r#""opened":"2024-04-31T00:00:00Z""#)], 0, "warning[invalid-value]");
    let event = r#"{"ietf-restconf:notification":{"eventTime":"noon","site:alarm":{}}}"#;
    says("", &[event], 0, "\"noon\" is no date and time");
}

#[test]
fn members_of_an_anydata_inherit_its_module() {
    converts(
        "",
        &["<site xmlns='urn:site'><notes><a>b</a></notes></site>"],
        r#"{"site:site":{"notes":{"a":"b"}}}"#,
    );
    let json = r#"{"site:site":{"notes":{"site":{"slot":[1]}}}}"#;
    converts(
        "",
        &["<site xmlns='urn:site'><notes><site><slot>1</slot></site></notes></site>"],
        json,
    );
}

#[test]
fn a_path_may_be_gnmis() {
    let label = r#"{"label":"x"}"#;
    for path in ["/site/rack[id=a/b]", "site:site/rack[id=a/b]", "site:site/rack[id='a/b']"] {
        converts(&format!("--at {path}"), &[label], r#"{"site:id":"a/b","site:label":"x"}"#);
    }
    says("--at /site/door", &[label], 1, "/site:site/door/label");
    says("--at /site/floor -m extra", &["300"], 1, "/site:site/extra:floor");
    says("--at /site/rack[id=*]/height", &["4"], 0, "");
    says("--at /site/rack[name=a]", &[label], 2, "no further key `name`");
}

#[test]
fn a_reply_that_names_its_operation_is_told_by_its_names() {
    says("", &[r#"{"site:weigh":{"result":7}}"#], 0, "was read as its output");
    says("", &[r#"{"site:sweep":{"dust":3}}"#], 0, "was read as its output");
    says("", &[r#"{"site:weigh":{"result":7,"slot":[1]}}"#], 1, "has no child `result`");
    says("--type rpc", &[r#"{"site:weigh":{"result":7}}"#], 1, "has no child `result`");
    says("", &[&rpc("<weigh xmlns='urn:site'><result>7</result></weigh>")], 1, "has no child");
}

#[test]
fn a_diff_of_replies_has_the_names_of_the_output() {
    let replies = ["{}", r#"{"site:output":{"result":7}}"#];
    let (status, out, faults) = run("diff 0 1", &replies);
    assert_eq!((status, &*out), (1, r#"+/site:weigh{"site:weigh":{"result":7}}"#), "{faults}");
    assert!(run("diff 0 1 --to edit-config", &replies).2.contains("not configuration"));
}

#[test]
fn the_reply_to_a_filter_need_not_be_whole() {
    let data = |xml: &str| reply(&format!("<data><site xmlns='urn:site'>{xml}</site></data>"));
    let get = |more| rpc(&format!("<get-config><source><running/></source>{more}</get-config>"));
    let (part, filtered) = (data("<door/>"), get("<filter><site xmlns='urn:site'/></filter>"));
    says("--request 1", &[&part, &get("")], 1, "`owner` is missing");
    says("--request 1", &[&part, &filtered], 0, "warning[data-missing]");
    says("--request 1", &[&data("<visits>1</visits>"), &filtered], 1, "state data");
    let get_data = |name: &str| {
        format!(r#"{{"ietf-netconf-nmda:get-data":{{"datastore":"ietf-datastores:{name}"}}}}"#)
    };
    says("--request 1", &[&part, &get_data("operational")], 0, "warning[data-missing]");
    says("--request 1", &[&part, &get_data("running")], 1, "`owner` is missing");
}

#[test]
fn a_patch_is_read_leniently_and_changes_only_what_it_can() {
    let patch = |operation: &str, target: &str, more: &str| {
        let edit = format!(r#""edit-id":"e","operation":"{operation}","target":"{target}"{more}"#);
        format!(r#"{{"ietf-yang-patch:yang-patch":{{"patch-id":"p","edit":[{{{edit}}}]}}}}"#)
    };
    let value = r#","value":{"rack":[{"id":"a","height":"4","typo":1}]}"#;
    let loose = patch("merge", "/site:site/rack=a", value);
    says("", &[&loose], 1, "has no child `typo`");
    says("--lenient", &[&loose], 0, "skipped");
    let json = run("convert --to json --lenient 0", &[&loose]).1;
    assert!(json.contains(r#"{"site:rack":[{"id":"a","height":4}]}"#), "{json}");
    says("--lenient", &[&patch("merge", "/site:site/rack=b", value)], 1, "not the instance");
    says("", &[&patch("delete", "/site:site/visits", "")], 1, "not configuration");
    says("", &[&patch("move", "/site:site/rack=a", "")], 1, "does not order `rack`");
}

#[test]
fn a_vendors_json_wrapper_is_read_where_it_can_be_no_node() {
    let json = site_json(r#""quiet":[null]"#);
    for name in ["data", "acme-restconf:data"] {
        converts("", &[&format!(r#"{{"{name}":{json}}}"#)], &json);
    }
    converts("", &[r#"{"config":{"watts":5}}"#], r#"{"site:config":{"watts":5}}"#);
    says("", &[&format!(r#"{{"acme:data":{json}}}"#)], 1, "acme:data");
}
