//! The generator's options, its errors and its files.

use std::collections::HashSet;
use std::fs;

use yang_codegen::Builder;
use yang_tests::options::Root;

const SHOP: &str = "yang/constructs/shop.yang";
const EXTRAS: &str = "yang/constructs/shop-extras.yang";

#[test]
fn options_decide_what_exists() {
    let json = r#"{"options:kept":{"fast":1,"deviated":"text","colour":"red"},"options:partly":{"entry":[{"name":"a","wanted":"b"}]}}"#;
    let root = Root::from_json(json).unwrap();
    assert_eq!(root.to_json().unwrap(), json);
    assert_eq!(HashSet::from([root.clone(), root]).len(), 1);
    for gone in [
        "kept/slow",
        "kept/counter",
        "kept/unsupported",
        "kept/dropped",
        "partly/entry/unwanted",
        "other",
    ] {
        assert_eq!(Root::schema().find(&format!("/options:{gone}")), None, "{gone}");
    }
}

#[test]
fn the_order_of_modules_makes_no_difference() {
    let files = |first, second| {
        let output = Builder::new().module(first).module(second).render().unwrap();
        output.files().map(|(name, text)| format!("{name}{text}")).collect::<String>()
    };
    assert_eq!(files(SHOP, EXTRAS), files(EXTRAS, SHOP));
}

#[test]
fn a_fault_in_a_module_reads_as_a_diagnostic_through_debug() {
    let folder = tempfile::tempdir().unwrap();
    let module =
        "module a {\n  namespace urn:a; prefix a;\n  leaf x { type strng; }\n  uses g;\n}\n";
    fs::write(folder.path().join("a.yang"), module).unwrap();
    let error = Builder::new().search_path(folder.path()).module("a").render().unwrap_err();
    let text = format!("{error:?}");
    assert!(
        text.contains("a.yang:3:17")
            && text.contains("leaf x { type strng; }")
            && text.contains("a.yang:4:8"),
        "{text}"
    );
    assert!(!error.is_bad_request());
}

#[test]
fn bad_options_are_named() {
    let shop = || Builder::new().module(SHOP);
    for (builder, words) in [
        (
            shop().keep("/shop:shop/nothing"),
            "no node `/shop:shop/nothing`; `/shop:shop` has name, open",
        ),
        (shop().drop("/shop:shop/item/sku"), "cannot be dropped"),
        (shop().features("shop", ["none"]), "defines no feature `none`"),
        (shop().derive("not a path"), "not the path of a derive macro"),
        (shop().derive("serde::Serialize"), "feature `serde`"),
        (shop().module("ietf-orign"), "did you mean `ietf-origin`"),
        (Builder::new(), "no module"),
    ] {
        let error = builder.render().unwrap_err();
        assert!(error.is_bad_request() && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_folder_is_kept_in_step() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let (shop, origin) = (
        Builder::new().module(SHOP).render().unwrap(),
        Builder::new().module("ietf-origin").render().unwrap(),
    );
    fs::write(path("mine.rs"), "// not generated").unwrap();
    shop.write_to(&folder).unwrap();
    assert_eq!(shop.outdated_in(&folder).unwrap().len(), 0);

    // A file that needs no change is not written, so Cargo does not rebuild.
    let file = fs::File::options().write(true).open(path("shop.rs")).unwrap();
    file.set_modified(std::time::UNIX_EPOCH).unwrap();
    shop.write_to(&folder).unwrap();
    assert_eq!(file.metadata().unwrap().modified().unwrap(), std::time::UNIX_EPOCH);

    origin.write_to(&folder).unwrap();
    assert_eq!(
        [path("shop.rs").exists(), path("ietf_origin.rs").exists(), path("mine.rs").exists()],
        [false, true, true]
    );
    fs::write(path("mod.rs"), "// mine").unwrap();
    assert!(origin.write_to(&folder).unwrap_err().to_string().contains("would be lost"));
    assert_eq!(fs::read_to_string(path("mod.rs")).unwrap(), "// mine");
}
