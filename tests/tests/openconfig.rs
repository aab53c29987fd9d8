//! The options that shape a model, and the everyday use of its paths.

use yang_codegen::Builder;
use yang_runtime::inet::{IpAddress, Ipv4Net};
use yang_runtime::{AnyData, Content, ErrorTag, Tree, XPathValue};
use yang_tests::open::open_ports::ports::Port;
use yang_tests::open::open_ports::ports::port::{Route, RouteKey};
use yang_tests::open::open_ports::{Duplex, identities::Medium};
use yang_tests::open::{MODULE_TEXTS, Root};
use yang_tests::own::{Label, Weight};

fn route(prefix: &str, hop: &str) -> RouteKey {
    RouteKey { prefix: prefix.parse::<Ipv4Net>().unwrap(), hop: hop.parse::<IpAddress>().unwrap() }
}

fn two_ports() -> Root {
    let mut root = Root::default();
    root.ports.port.get_or_insert("b").config.mtu = Some(9000);
    let port = root.ports.port.get_or_insert("a");
    port.route.get_or_insert(route("192.0.2.1/24", "2001:db8::1"));
    port.route.get_or_insert(route("10.0.0.0/8", "10.0.0.1"));
    root
}

fn ports() -> Builder {
    Builder::new().search_path("yang/open").module("open-ports")
}

#[test]
fn an_entry_made_by_its_key_is_valid_at_once() {
    let root = two_ports();
    root.validate().unwrap();
    assert_eq!(Port::new("c").config.name.as_deref(), Some("c"));
    assert!(
        root.to_json()
            .unwrap()
            .contains(r#""config":{"prefix":"192.0.2.1/24","hop":"2001:db8::1"}"#)
    );
    // Reading adds nothing, and neither does a path.
    let bare = r#"{"open-ports:ports":{"port":[{"name":"a"}]}}"#;
    assert_eq!(Root::from_json(bare).unwrap().to_json().unwrap(), bare);
    let path = Root::path().ports().port().entry("a").name();
    assert_eq!(path.to_tree(&"a".into()).unwrap().to_json().unwrap(), bare);
}

#[test]
fn an_address_is_still_held_to_the_patterns_of_its_typedef() {
    let mut root = Root::default();
    root.ports.port.get_or_insert("a").route.get_or_insert(route("10.0.0.0/8", "fe80::1%eth0"));
    assert_eq!(root.to_json().unwrap_err().tag(), ErrorTag::InvalidValue);
}

#[test]
fn a_mapped_type_is_checked_against_its_typedef() {
    let json = |config: &str| {
        format!(r#"{{"open-ports:ports":{{"port":[{{"name":"a","config":{{{config}}}}}]}}}}"#)
    };
    let text = json(r#""label":"up","alias":["x"],"weight":7"#);
    let mut root = Root::from_json(&text).unwrap();
    assert_eq!(root.ports.port["a"].config.weight, Some(Weight(7)));
    assert_eq!(root.to_json().unwrap(), text);
    assert_eq!(Root::from_tree(&root.to_tree().unwrap()).unwrap(), root);
    assert!(Root::from_json(json(r#""weight":1001"#)).is_err());

    root.ports.port.get_or_insert("a").config.weight = Some(Weight(0));
    assert!(root.to_xml().unwrap_err().message().contains("range"));
    let config = &mut root.ports.port.get_or_insert("a").config;
    (config.weight, config.label) = (None, Some("UP".parse::<Label>().unwrap()));
    assert!(root.to_xml().unwrap_err().message().contains("pattern"));
}

#[test]
fn a_module_without_types_stays_in_the_schema() {
    let json = r#"{"open-ports:ports": {"port": [{"name": "a", "config": {"name": "a", "zone": "z"}}]},
        "open-zones:zones": {"zone": [{"name": "z"}]}}"#;
    let mut tree = Tree::from_json(Root::schema(), json).unwrap();
    tree.validate(Content::Config).unwrap();
    assert_eq!(tree.get(&Root::path().ports()).unwrap().unwrap().port.len(), 1);
    // What the types have no place for is not lost in silence.
    assert!(Root::from_tree(&tree).unwrap_err().to_string().contains("zones"));
    assert!(Root::from_json(json).unwrap_err().to_string().contains("zones"));
    tree.remove("/open-zones:zones".parse::<yang_runtime::InstanceIdentifier>().unwrap()).unwrap();
    assert_eq!(tree.validate(Content::Config).unwrap_err().app_tag(), Some("instance-required"));
}

#[test]
fn two_models_share_the_types_of_a_module() {
    let mut other = yang_tests::borrowing::Root { ports: two_ports().ports, ..Default::default() };
    other.uplink.port = Some("a".into());
    (other.uplink.duplex, other.uplink.medium) = (Some(Duplex::Full), Some(Medium::Copper));
    other.validate().unwrap();
    for text in [other.to_json().unwrap(), other.to_xml().unwrap()] {
        assert_eq!(
            yang_runtime::Reader::new().read::<yang_tests::borrowing::Root>(text).unwrap().value,
            other
        );
    }
    other.uplink.port = Some("c".into());
    assert_eq!(other.validate().unwrap_err().app_tag(), Some("instance-required"));
}

#[test]
fn only_modules_with_types_have_to_come_from_the_model_that_they_augment() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, body: &str| {
        let text = format!("module {name} {{ namespace urn:{name}; prefix {name}; {body} }}");
        std::fs::write(folder.path().join(format!("{name}.yang")), text).unwrap();
    };
    write("base", "container top;");
    for name in ["a", "b"] {
        let leaf = "leaf id { type string; }";
        write(name, &format!("import base {{ prefix base; }} augment /base:top {{ {leaf} }}"));
    }
    let refer = |to| format!("leaf {to} {{ type leafref {{ path /base:top/{to}:id; }} }}");
    let imports = ["base", "a", "b"].map(|name| format!("import {name} {{ prefix {name}; }}"));
    write("user", &(imports.concat() + &refer("a") + &refer("b")));

    let builder = Builder::new().search_path(folder.path()).module("base").module("user");
    let builder = builder.extern_module("base", "crate::common");
    let error = builder.render().unwrap_err().to_string();
    assert!(error.contains("`a` adds") && error.contains("and `b`"), "{error}");
    builder.clone().named_only(true).render().unwrap();
    assert!(builder.named_only(true).module("b").render().is_err());
}

#[test]
fn texts_are_embedded_for_every_module() {
    let mut names: Vec<_> = MODULE_TEXTS.iter().map(|(name, ..)| *name).collect();
    names.sort();
    assert_eq!(names, ["open-ports", "open-zones", "openconfig-inet-types"]);
    for (name, _, text) in MODULE_TEXTS {
        assert_eq!(*text, std::fs::read_to_string(format!("yang/open/{name}.yang")).unwrap());
    }
}

#[test]
fn why_gives_the_chain_to_a_module() {
    let chain = ports().why("open-zones").unwrap().join("\n");
    assert!(chain.contains("leafref /open-ports:ports/port/config/zone refers to"), "{chain}");
    assert!(ports().why("openconfig-inet-types").unwrap()[1].contains("imports"));
    assert!(ports().why("ietf-ip").unwrap_err().is_bad_request());
}

#[test]
fn cutting_names_each_constraint_that_it_weakens() {
    let notes = |builder: Builder| -> Vec<_> {
        builder.render().unwrap().notes().map(String::from).collect()
    };
    assert_eq!(notes(ports()), [""; 0]);
    let [note] = &notes(ports().keep("/open-ports:ports"))[..] else { panic!() };
    assert!(
        note.starts_with("the leafref of /open-ports:ports/port/config/zone is not checked"),
        "{note}"
    );
    let all = notes(
        Builder::new()
            .module("yang/network/net.yang")
            .drop("/net:net/port/slot")
            .drop("/net:net/mode"),
    )
    .join("\n");
    for words in [
        "a `unique` of /net:net/port",
        "a `when` of /net:net/limits",
        "a `must` of /net:net/port/speed",
    ] {
        assert!(all.contains(words), "{all}");
    }
}

#[test]
fn a_large_model_gets_one_note() {
    let folder = tempfile::tempdir().unwrap();
    let containers: String = (0..1001).map(|n| format!("container c{n};")).collect();
    let file = folder.path().join("large.yang");
    std::fs::write(&file, format!("module large {{ namespace urn:l; prefix l; {containers} }}"))
        .unwrap();
    let output = Builder::new().module(&file).render().unwrap();
    let [note] = output.notes().collect::<Vec<_>>()[..] else { panic!() };
    assert!(note.contains("1002 structs") && note.contains("named_only"), "{note}");
    assert_eq!(Builder::new().module(&file).paths(false).render().unwrap().notes().count(), 0);
}

#[test]
fn bad_options_are_named() {
    for (builder, words) in [
        (ports().map_type("open-ports:none", "crate::X"), "no typedef `open-ports:none`"),
        (ports().map_type("open-ports:label", "not a path"), "not a Rust path"),
        (ports().extern_module("ietf-ip", "crate::x"), "not among the modules"),
    ] {
        let error = builder.render().unwrap_err();
        assert!(error.is_bad_request() && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn gnmi_paths_print_and_parse() {
    let (all, key) = (Root::path().ports().port(), route("10.0.0.0/8", "2001:db8::1"));
    let (any, one) = (
        all.each().route().each().config().hop(),
        all.entry("1/2").route().entry(key.clone()).config().hop(),
    );
    let text = "/ports/port[name=1/2]/route[hop=2001:db8::1][prefix=10.0.0.0/8]/config/hop";
    assert_eq!(one.to_gnmi().unwrap(), text);
    assert_eq!(any.parse_gnmi(text).unwrap(), one);
    assert_eq!(any.parse_gnmi(text).unwrap().key::<Route>(), Some(key));
    assert_eq!(any.parse_gnmi("open-ports:ports/port[name=*]/route/config/hop").unwrap(), any);
    for (text, words) in [
        ("/ports/port/config/mtu", "in the place of `route`"),
        ("/ports/port[id=1]", "no further key `id`"),
        ("/ports/port[name=a", "not `[name=value]`"),
        ("/ports/port/route[hop=::1]/config/hop", "only some keys"),
        ("/ports/port", "ends before `route`"),
    ] {
        let error = any.parse_gnmi(text).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn any_key_survives_a_gnmi_path() {
    let (ports, mut rng) = (Root::path().ports().port(), fastrand::Rng::with_seed(1));
    for _ in 0..2000 {
        let letter = |_| rng.choice("[]\\=/*n:é \n'\"".chars().collect::<Vec<_>>()).unwrap();
        let name: String = (0..5).map(letter).collect();
        let name: String = name.chars().take(rng.usize(0..=5)).collect();
        let text = ports.entry(name.as_str()).config().mtu().to_gnmi().unwrap();
        assert_eq!(
            ports.each().config().mtu().parse_gnmi(&text).unwrap().key::<Port>(),
            Some(name),
            "{text}"
        );
    }
}

#[test]
fn each_instance_comes_with_its_keys() {
    let (tree, each) = (two_ports().to_tree().unwrap(), Root::path().ports().port().each());
    let hops = tree.get_each(&each.route().each().config().hop()).unwrap();
    let found = |(path, hop): &(yang_runtime::Path<_>, IpAddress)| {
        format!("{} {} {hop}", path.key::<Port>().unwrap(), path.key::<Route>().unwrap().prefix)
    };
    assert_eq!(
        hops.iter().map(found).collect::<Vec<_>>(),
        ["a 192.0.2.1/24 2001:db8::1", "a 10.0.0.0/8 10.0.0.1"]
    );
    assert_eq!(tree.get_each(&each.config().mtu()).unwrap().len(), 1);
    let ports = tree.get_each(&each).unwrap();
    assert_eq!(ports.iter().map(|(_, port)| port.name.as_str()).collect::<Vec<_>>(), ["b", "a"]);
    assert_eq!(tree.get_each(&each.route()).unwrap()[0].1.len(), 2);
    assert_eq!(each.key::<Port>(), None);
}

#[test]
fn an_expression_has_a_value_of_its_own_kind() {
    let tree = two_ports().to_tree().unwrap();
    let mtu = Root::path().ports().port().entry("a").config().mtu();
    for (expression, value) in [
        ("sum(/ports/port/config/mtu)", XPathValue::Number(10500.0)),
        ("string(/ports/port[route]/name)", XPathValue::String("a".into())),
        ("count(//route) = 2", XPathValue::Boolean(true)),
        ("//mtu[. < 9000]", XPathValue::Nodes(vec![mtu.into()])),
    ] {
        assert_eq!(tree.evaluate(expression).unwrap(), value, "{expression}");
    }
    assert_eq!(tree.evaluate("1 +").unwrap_err().tag(), ErrorTag::InvalidValue);
}

#[test]
fn anydata_holds_generated_types() {
    let root = two_ports();
    let content = AnyData::from_data(&root).unwrap();
    assert_eq!(content.to_data::<Root>().unwrap(), root);
    assert_eq!(Root::from_xml(&*content.text()).unwrap(), root);
    let port = &root.ports.port["a"];
    assert_eq!(&AnyData::from_data(port).unwrap().to_data::<Port>().unwrap(), port);
    assert!(content.to_data::<yang_tests::network::Root>().is_err());
}
