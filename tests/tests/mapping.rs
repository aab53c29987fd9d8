//! The generated types, used as a program would use them.

use yang_runtime::{Data, Entry, ErrorTag, List, QName, Tree};
use yang_tests::constructs::Root;
use yang_tests::constructs::shop::identities::{self, Fruit};
use yang_tests::constructs::shop::shop::{self, Days, Item, Payment, Shelf, ShelfKey, Size};
use yang_tests::constructs::shop::{Limit, Order, Percent, Price, Share, Sku, limit, receipts};

fn sku(text: &str) -> Sku {
    text.parse().unwrap()
}

#[test]
fn getters_apply_defaults() {
    let mut shop = Root::default().shop;
    assert_eq!(
        (shop.name(), shop.open(), *shop.discount(), shop.size()),
        ("corner", true, 5, Size::Small)
    );
    assert_eq!((shop.tag(), shop.payment()), (vec!["new".to_owned()], Payment::Cash(50)));
    assert_eq!((*shop.primary.endpoint.port(), *shop.testing.endpoint.port()), (443, 8443));
    shop.open = Some(false);
    assert!(!shop.open());
}

#[test]
fn newtypes_check_their_restrictions() {
    let share: Share = Percent::try_from(100).unwrap();
    assert_eq!(u8::from(share), 100);
    assert_eq!(Percent::try_from(101).unwrap_err().to_string(), "101 is outside the range 0..100");
    assert!(Sku::try_from("ab-1").is_err() && "A-123456789".parse::<Sku>().is_err());
    assert_eq!("+01.50".parse::<Price>().unwrap().to_string(), "1.5");
    assert!("1.505".parse::<Price>().is_err() && "-1".parse::<Price>().is_err());
}

#[test]
fn a_union_takes_the_first_member_that_fits() {
    assert_eq!("7".parse(), Ok(Limit::Uint16(7)));
    assert_eq!("unlimited".parse(), Ok(Limit::Enumeration(limit::Enumeration::Unlimited)));
    assert_eq!("AB-1".parse(), Ok(Limit::Sku(sku("AB-1"))));
    assert_eq!("long enough".parse(), Ok(Limit::String("long enough".into())));
    assert_eq!("".parse(), Ok(Limit::Empty));
    assert!("short".parse::<Limit>().is_err());
}

#[test]
fn enums_and_bits() {
    assert_eq!(
        (Size::Small.name(), Size::Small.value(), "small".parse()),
        ("small", -1, Ok(Size::Small))
    );
    let mut days = Days::WEEKEND | Days::WEEKDAY;
    assert_eq!(days.to_string(), "weekday weekend");
    days.remove(Days::WEEKDAY);
    assert!(days.contains(Days::WEEKEND) && !days.contains(Days::WEEKDAY));
    assert!("holiday".parse::<Days>().is_err());
}

#[test]
fn identities_know_their_bases() {
    assert!(
        Fruit::Russet.derived_from(Fruit::Apple) && Fruit::Russet.derived_from(identities::LOCAL)
    );
    assert!(
        !Fruit::Apple.derived_from(Fruit::Apple) && Fruit::Apple.derived_from_or_self(Fruit::Apple)
    );
    assert_eq!(
        [Fruit::Lemon.to_string(), Fruit::ShopExtrasLemon.to_string()],
        ["shop:lemon", "shop-extras:lemon"]
    );
    let foreign: Fruit = "orchard:pear".parse().unwrap();
    assert_eq!(foreign, Fruit::Foreign(QName::new("orchard", "pear")));
    assert!(foreign.derived_from(identities::FRUIT) && !foreign.derived_from(Fruit::Apple));
    assert!("shop:fruit".parse::<Fruit>().is_err());
}

#[test]
fn nodes_that_are_alike_share_a_type() {
    let mut shop = Root::default().shop;
    shop.primary.endpoint.address = Some("fe80::1%eth0".parse().unwrap());
    let endpoint: shop::backup::Endpoint = shop.primary.endpoint.clone();
    assert_eq!(endpoint.address.unwrap().zone(), Some("eth0"));
    assert_ne!(
        std::any::TypeId::of::<shop::primary::Endpoint>(),
        std::any::TypeId::of::<shop::testing::Endpoint>()
    );
    shop.size_again = Some(Size::Small);
}

#[test]
fn a_list_keeps_its_order_and_finds_its_entries() {
    let key = |level| ShelfKey { aisle: "a".into(), level };
    let mut shelves: List<Shelf> = (0..30).map(|level| Shelf::new(key(level))).collect();
    assert!(
        shelves.remove(&key(3)).is_some() && shelves.insert_at(1, Shelf::new(key(20))).is_some()
    );
    shelves.retain(|shelf| shelf.level != 2);
    shelves.get_or_insert(key(99));
    assert_eq!(shelves.iter().map(|shelf| shelf.level).take(4).collect::<Vec<_>>(), [0, 20, 1, 4]);
    assert!(
        shelves.iter().enumerate().all(|(at, shelf)| shelves.position(&shelf.key()) == Some(at))
    );
    assert_eq!((shelves.len(), shelves.get(&key(3))), (29, None));

    assert_ne!(shelves, shelves.iter().rev().cloned().collect());
    let items =
        |skus: [&str; 2]| skus.map(|text| Item::new(sku(text))).into_iter().collect::<List<_>>();
    assert_eq!(items(["A-1", "B-2"]), items(["B-2", "A-1"]));
    assert_eq!(items(["A-1", "B-2"])["B-2"].sku, sku("B-2"));
}

#[test]
fn writing_refuses_what_reading_would() {
    let fault = |change: fn(&mut Root)| {
        let mut root = Root::default();
        change(&mut root);
        assert_eq!(root.to_xml().unwrap_err(), root.to_json().unwrap_err());
        root.to_json().unwrap_err().to_string()
    };
    assert!(
        fault(|root| root.shop.name = Some(String::new()))
            .starts_with("/shop:shop/name: the length 0")
    );
    assert!(fault(|root| root.shop.name = Some("\0".into())).contains("U+0000"));
    assert!(
        fault(|root| root.shop.tag = vec!["a".into(), "a".into()])
            .starts_with("/shop:shop/tag[.='a']")
    );
    assert!(
        fault(|root| root.shop.item.get_or_insert(sku("A-1")).sku = sku("B-2"))
            .contains("changed in place")
    );
    assert!(
        fault(|root| drop(root.shop.item.insert(Item::default())))
            .starts_with("/shop:shop/item[sku='']/sku")
    );
    assert!(
        fault(|root| root.shop.annotations.leaf_mut("nmae").set::<yang_runtime::IsDefault>(true))
            .contains("no leaf `nmae`")
    );
}

#[test]
fn debug_shows_only_what_is_set() {
    let mut root = Root::default();
    root.shop.payment = Some(Payment::Free);
    root.shop.item.get_or_insert(sku("A-1"));
    assert_eq!(
        format!("{root:?}"),
        r#"Root { shop: Shop { item: [Item { sku: Sku("A-1"), .. }], payment: Some(Free), .. } }"#
    );
    assert_eq!(size_of::<yang_runtime::Annotations>(), size_of::<usize>());
}

#[test]
fn paths_print_three_ways() {
    let path =
        Root::path().shop().shelf().entry(ShelfKey { aisle: "a/b's".into(), level: 2 }).holds();
    assert_eq!(path.to_string(), r#"/shop:shop/shelf[aisle="a/b's"][level='2']/holds"#);
    assert_eq!(
        path.to_restconf_url("/restconf/data"),
        "/restconf/data/shop:shop/shelf=a%2Fb%27s,2/holds"
    );
    assert_eq!(
        path.to_subtree_filter().unwrap(),
        r#"<shop xmlns="urn:test:shop"><shelf><aisle>a/b's</aisle><level>2</level><holds/></shelf></shop>"#
    );
    let trees = Root::path().shop().garden().trees();
    assert_eq!(
        trees.to_subtree_filter().unwrap(),
        r#"<shop xmlns="urn:test:shop"><garden xmlns="urn:test:shop-extras"><trees/></garden></shop>"#
    );
    assert_eq!(Root::path().shop().item().each().price().to_string(), "/shop:shop/item/price");
    assert_eq!(Root::path().shop().tag().value("x").to_string(), "/shop:shop/tag[.='x']");
}

#[test]
fn paths_get_and_set_in_a_tree() {
    let (shop, mut tree) = (Root::path().shop(), Tree::new(Root::schema()));
    let item = shop.item().entry(sku("A-1"));
    tree.set(&item.kind(), &Fruit::Apple).unwrap();
    tree.set(&shop.terminal(), &"t".into()).unwrap();
    tree.set(&shop.cash(), &20).unwrap();
    tree.set(&shop.tag(), &vec!["b".into(), "a".into()]).unwrap();
    assert_eq!(
        tree.to_json().unwrap(),
        r#"{"shop:shop":{"tag":["b","a"],"item":[{"sku":"A-1","kind":"shop:apple"}],"cash":20}}"#
    );
    assert_eq!(tree.get(&item).unwrap().unwrap().kind, Some(Fruit::Apple));
    assert_eq!(
        (tree.get(&shop.item()).unwrap().unwrap().len(), tree.get(&shop.terminal()).unwrap()),
        (1, None)
    );
    assert_eq!(Root::from_tree(&tree).unwrap().to_tree().unwrap().to_xml(), tree.to_xml());

    let before = tree.to_json();
    assert_eq!(tree.set(&item, &Item::new(sku("B-2"))).unwrap_err().tag(), ErrorTag::BadElement);
    assert_eq!(
        tree.set(&shop.name(), &String::new()).unwrap_err().path(),
        Some(shop.name().as_ref())
    );
    assert_eq!(tree.to_json(), before);
    assert!(tree.remove(&item).unwrap() && !tree.contains(shop.item()));
}

#[test]
fn types_bind_to_another_schema_by_name() {
    let compile = |extra: &str| {
        let module = format!(
            "module aaa {{ namespace urn:aaa; prefix a; import shop {{ prefix s; }} {extra} }}"
        );
        let compiler = yang_parser::Compiler::new()
            .module("yang/constructs/shop.yang")
            .source("aaa.yang", module);
        compiler.compile().unwrap().into_schema()
    };
    let schema = compile(
        "leaf first { type string; } augment /s:shop { leaf added { type string; } } deviation /s:shop/s:name { deviate not-supported; }",
    );
    let (mut tree, mut root) = (Tree::new(&schema), Root::default());
    root.shop.takings = Some(5);
    tree.set(&Root::path(), &root).unwrap();
    assert_eq!(
        (tree.to_json().unwrap().as_str(), Root::from_tree(&tree).unwrap()),
        (r#"{"shop:shop":{"takings":"5"}}"#, root.clone())
    );

    // What one side has no place for is an error, never lost.
    root.shop.name = Some("x".into());
    assert!(tree.set(&Root::path(), &root).unwrap_err().message().contains("no node `name`"));
    let tree = Tree::from_json(&schema, r#"{"shop:shop":{"aaa:added":"x"}}"#).unwrap();
    assert_eq!(
        Root::from_tree(&tree).unwrap_err().path().unwrap().to_string(),
        "/shop:shop/aaa:added"
    );
}

#[test]
fn templates_read_and_write_themselves() {
    let order = Order::from_json(r#"{"shop:order":{"count":2,"shop-extras:gift":true}}"#).unwrap();
    assert_eq!(
        order.to_xml().unwrap(),
        r#"<order xmlns="urn:test:shop"><count>2</count><gift xmlns="urn:test:shop-extras">true</gift></order>"#
    );
    let receipt =
        receipts::Receipt::from_xml(r#"<receipt xmlns="urn:test:shop"><total>3</total></receipt>"#)
            .unwrap();
    assert_eq!(receipt.to_json().unwrap(), r#"{"shop:receipt":{"total":"3.0"}}"#);
}

#[test]
fn hostile_names_work() {
    use yang_tests::hostile::{Root, mod_};
    let json = concat!(
        r#"{"mod:Option":{"Option":{"Some":"s"},"Vec":{"Vec":["AA=="]},"Default":{"Default":[{"default":10}]},"type":1,"#,
        r#""self":"mod:Foreign","Self":"S","super":"a.b self","_":"u","a-b":"1","a.b":"2","aB":"3","annotations":"n","#,
        r#""symbols":"q\"\\","in":"i"},"mod:path":"q"}"#,
    );
    let root = Root::from_xml(Root::from_json(json).unwrap().to_xml().unwrap()).unwrap();
    assert_eq!(root.to_json().unwrap(), json);
    let option = &root.option;
    assert_eq!(
        [&option.a_b, &option.a_b_2, &option.a_b_3].map(|value| value.as_deref().unwrap()),
        ["1", "2", "3"]
    );
    assert_eq!((option.r#type(), option.clone_(), root.path_()), (1, false, "q"));
    use mod_::option::Symbols::{_1_0G, _10G, Minus, Plus, Up};
    assert_eq!(
        [Plus, Minus, _10G, _1_0G, Up].map(|symbol| symbol.name()),
        ["+", "-", "10G", "1.0G", "up"]
    );
}

#[test]
fn serde_sees_the_json_document() {
    let value =
        serde_json::json!({"shop:shop": {"takings": "-3", "closed-today": [null], "cash": 1}});
    let root: Root = serde_json::from_value(value.clone()).unwrap();
    assert_eq!((root.shop.takings, serde_json::to_value(&root).unwrap()), (Some(-3), value));
    let error = serde_json::from_str::<Root>(r#"{"shop:shop":{"cash":300}}"#).unwrap_err();
    assert!(error.to_string().starts_with("/shop:shop/cash: 300 is outside"), "{error}");
}
