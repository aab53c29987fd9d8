//! Schemas from YANG library documents, and documents from schemas.

mod support;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use support::module;
use yang_parser::schema::__private::methods::*;
use yang_parser::{Compilation, Compiler, LibrarySource, ListedModule, Schema, YangLibrary};

const NAMESPACE: &str = "xmlns='urn:ietf:params:xml:ns:yang:ietf-yang-library'";

/// Two revisions of each of a module, its submodule and what it imports.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text| std::fs::write(folder.path().join(format!("{name}.yang")), text);
    for (year, ty) in [(2020, "uint8"), (2021, "string")] {
        let revision = format!("revision {year}-01-01;");
        let body = format!(
            "import types {{ prefix t; }} include part; {revision} feature x; feature y; \
             container c {{ leaf in-{year} {{ type t:t; }} leaf gone {{ type string; }} \
             leaf x {{ if-feature x; type string; }} leaf y {{ if-feature y; type string; }} \
             leaf z {{ if-feature t:z; type string; }} }}"
        );
        write(&format!("a@{year}-01-01"), module("a", &body)).unwrap();
        let body = format!("{revision} feature z; typedef t {{ type {ty}; }} container unused;");
        write(&format!("types@{year}-01-01"), module("types", &body)).unwrap();
        let part = format!(
            "submodule part {{ yang-version 1.1; belongs-to a {{ prefix a; }} {revision} \
             container part-{year}; }}"
        );
        write(&format!("part@{year}-01-01"), part).unwrap();
    }
    let body = "import a { prefix a; } deviation /a:c/a:gone { deviate not-supported; }";
    write("dev", module("dev", body)).unwrap();
    write("dev@2030-01-01", module("dev", "revision 2030-01-01; container later;")).unwrap();
    folder
}

fn nodes(schema: &Schema) -> String {
    let names = schema.nodes().filter(|node| node.parent().is_some()).map(|node| node.name());
    Vec::from_iter(BTreeSet::from_iter(names)).join(" ")
}

fn parse(text: &str) -> YangLibrary {
    YangLibrary::parse("library", text).unwrap()
}

fn compile(folder: &Path, library: impl Into<LibrarySource>) -> Compilation {
    Compiler::new().search_path(folder).library(library).compile().unwrap()
}

const OLD: &str = "<name>a</name><revision>2020-01-01</revision><feature>x</feature>\
    <submodule><name>part</name><revision>2020-01-01</revision></submodule>";
const TYPES: &str = "<name>types</name><revision>2020-01-01</revision>";

#[test]
fn each_form_gives_exactly_what_it_lists() {
    let folder = folder();
    let library = format!(
        "<yang-library {NAMESPACE}><module-set><name>s</name>\
         <module>{OLD}<deviation>dev</deviation><feature xmlns='urn:other'>y</feature></module>\
         <module><name>dev</name></module><import-only-module>{TYPES}</import-only-module>\
         </module-set><content-id>7</content-id></yang-library>"
    );
    let state = format!(
        "<modules-state {NAMESPACE}><module-set-id>7</module-set-id>\
         <module>{OLD}<deviation><name>dev</name><revision/></deviation></module>\
         <module>{TYPES}<conformance-type>import</conformance-type></module></modules-state>"
    );
    let json = r#"{"ietf-yang-library:modules-state": {"module-set-id": 7, "module": [
        {"name": "a", "revision": "2020-01-01", "feature": ["x"], "other:feature": ["y"],
         "deviation": [{"name": "dev", "revision": ""}],
         "submodule": [{"name": "part", "revision": "2020-01-01"}]},
        {"name": "types", "revision": "2020-01-01", "conformance-type": "import"}]}}"#;
    let documents = [
        format!(
            "<nc:rpc-reply xmlns:nc='urn:nc'><nc:data><other/>{library}</nc:data></nc:rpc-reply>"
        ),
        format!("<data><yang-library {NAMESPACE}/>{state}</data>]]>]]>"),
        format!(r#"{{"ietf-restconf:data": {json}}}"#),
        format!("<instance-data-set><content-data>{state}</content-data></instance-data-set>"),
        parse(&library).to_json(),
        parse(json).to_xml(),
        library,
        json.into(),
    ];
    for document in documents {
        let library = parse(&document);
        assert_eq!(library.content_id(), Some("7"), "{document}");
        let compiled = compile(folder.path(), library);
        assert_eq!(nodes(compiled.schema()), "c in-2020 part-2020 x", "{document}");
        let ty = compiled.schema().find("/a:c/in-2020").unwrap().ty().unwrap();
        assert_eq!(ty.builtin().to_string(), "uint8");
        assert!(compiled.warnings().is_empty());
    }
}

#[test]
fn a_hello_lists_modules_and_may_say_that_it_lacks_some() {
    let folder = folder();
    let hello = |more: &str| {
        parse(&format!(
            "<hello><capabilities><capability>urn:ietf:params:netconf:base:1.1</capability>{more}\
             <capability>urn:a?module=a&amp;revision=2020-01-01&amp;features=y</capability>\
             <capability>\n urn:a?module=a&amp;revision=2021-01-01&amp;amp;features=x,w&amp;\
             deviations=dev\n</capability></capabilities></hello>]]>]]>"
        ))
    };
    let compiled = compile(folder.path(), hello(""));
    assert_eq!(nodes(compiled.schema()), "c in-2021 part-2021 x");
    let warnings: Vec<_> = compiled.warnings().iter().map(|warning| warning.message()).collect();
    assert!(warnings.contains(&"the library lists a feature `w` that `a` lacks"), "{warnings:?}");

    let library = hello(
        "<capability>urn:ietf:params:netconf:capability:yang-library:1.1?content-id=9</capability>",
    );
    assert_eq!(library.content_id(), Some("9"));
    let compiled = compile(folder.path(), library);
    assert!(compiled.warnings().iter().any(|warning| warning.message().contains("YANG 1.1")));
}

#[test]
fn a_datastore_chooses_its_schema() {
    let folder = folder();
    let library = parse(&format!(
        "<yang-library {NAMESPACE} xmlns:d='urn:ietf:params:xml:ns:yang:ietf-datastores'>\
         <module-set><name>config</name><module>{OLD}</module></module-set>\
         <module-set><name>state</name><module>{TYPES}<namespace>urn:t</namespace></module></module-set>\
         <schema><name>1</name><module-set>config</module-set></schema>\
         <schema><name>2</name><module-set>config</module-set><module-set>state</module-set></schema>\
         <datastore><name>d:running</name><schema>1</schema></datastore>\
         <datastore><name xmlns:e='urn:t'>e:dynamic</name><schema>1</schema></datastore>\
         <datastore><name>d:operational</name><schema>2</schema></datastore></yang-library>"
    ));
    for library in [parse(&library.to_json()), parse(&library.to_xml()), library] {
        let compiler = Compiler::new().search_path(folder.path()).library(library);
        let has_state = |compiler: Compiler| {
            compiler.compile().map(|compiled| compiled.schema().find("/types:unused").is_some())
        };
        assert!(has_state(compiler.clone()).unwrap());
        for name in ["running", "ietf-datastores:running", "types:dynamic"] {
            assert!(!has_state(compiler.clone().library_datastore(name)).unwrap());
        }
        let error = has_state(compiler.library_datastore("startup")).unwrap_err().to_string();
        assert!(error.contains("no datastore `startup`, only running, dynamic, operational"));
    }
}

#[test]
fn all_that_is_missing_is_in_one_error() {
    let folder = folder();
    let compiler = |modules: Vec<ListedModule>| {
        Compiler::new()
            .search_path(folder.path())
            .library(YangLibrary::from_modules(modules).unwrap())
    };
    let a = ListedModule::new("a", Some("2020-01-01"));
    let spare = ListedModule::new("spare", None).import_only();
    let types = ListedModule::new("types", Some("2019-01-01")).import_only();
    let lacking = a.clone().with_submodule("part", Some("2018-01-01")).with_deviations(["lost"]);
    let error = compiler(vec![lacking, types.clone(), spare.clone()]).compile().unwrap_err();
    let [only] = error.diagnostics() else { panic!("{error}") };
    for name in ["`part@2018-01-01`", "`types@2019-01-01`", "has 2021-01-01", "`lost`", "`spare`"] {
        assert!(only.message().contains(name), "{error}");
    }
    assert!(compiler(vec![a.clone(), types]).compile().unwrap_err().is_bad_request());
    let compiled = compiler(vec![a, spare]).compile().unwrap();
    assert!(compiled.warnings()[0].message().ends_with("which nothing imports: `spare`"));
}

#[test]
fn modules_and_features_that_are_named_overrule_the_library() {
    let folder = folder();
    let library = YangLibrary::from_modules([ListedModule::new("a", Some("2020-01-01"))]).unwrap();
    let path = folder.path().join("yang-library.json");
    std::fs::write(&path, library.to_json()).unwrap();
    let nodes = |compiler: Compiler| {
        let compiled = compiler.library(&path).compile().unwrap();
        assert!(compiled.inputs().contains(&path));
        nodes(compiled.schema())
    };
    assert_eq!(nodes(Compiler::new()), "c gone in-2020 part-2021");
    assert_eq!(nodes(Compiler::new().features("a", ["y"])), "c gone in-2020 part-2021 y");
    assert_eq!(nodes(Compiler::new().module("a@2021-01-01")), "c gone in-2021 part-2021");
    assert_eq!(nodes(Compiler::new().module("a")), "c gone in-2020 part-2021");
    assert_eq!(nodes(Compiler::new().module("types")), "c gone in-2020 part-2021 unused z");
}

#[test]
fn a_faulty_document_is_refused_with_its_place() {
    let set = |inside: &str| format!("<yang-library>\n{inside}</yang-library>");
    let deep = |open: &str| open.repeat(100_000);
    for (document, line, words) in [
        (String::new(), Some(1), "is empty"),
        ("module a {}".into(), Some(1), "neither"),
        ("{\n\"a\": é}".into(), Some(2), "not well-formed JSON"),
        ("<data>\n</date>".into(), Some(2), "not well-formed XML"),
        (deep("<data>"), Some(1), "ends inside"),
        (format!("{{\"data\": {}", deep("[")), Some(1), "recursion limit"),
        ("<data/>".into(), None, "holds no YANG library"),
        ("<rpc-reply>\n<rpc-error/></rpc-reply>".into(), Some(2), "has an error"),
        (set("<module-set><module/></module-set>"), Some(2), "has no name"),
        (
            set("<module-set><module><name>../a</name></module></module-set>"),
            Some(2),
            "not the name",
        ),
        (set("<schema><module-set>s</module-set></schema>"), Some(2), "no module set `s`"),
        (
            "<hello>\n<capability>u?module=a&amp;revision=/</capability></hello>".into(),
            Some(2),
            "date",
        ),
    ] {
        let error = YangLibrary::parse("library", document).unwrap_err();
        let fault = &error.diagnostics()[0];
        assert!(error.is_bad_request() && fault.message().contains(words), "{}", fault.message());
        assert_eq!(fault.span().map(|span| span.start().0), line, "{words}");
    }
}

/// Writes the library of what `named` adds to `search`, and compiles that with `search` alone.
fn check_round_trip(search: &Compiler, named: impl Fn(Compiler) -> Compiler, is_xml: bool) -> bool {
    let Ok(first) = named(search.clone()).compile() else { return false };
    let library = YangLibrary::of(first.schema());
    let text = if is_xml { library.to_xml() } else { library.to_json() };
    assert!(parse(&text) == library, "{text}");
    let second = search.clone().library(parse(&text)).compile().unwrap();
    if first.schema().encode() == second.schema().encode() {
        return true;
    }
    let facts = |schema: &Schema| {
        let nodes = schema.nodes().map(|node| node.to_string());
        let identities = schema.modules().flat_map(|module| module.identities());
        Vec::from_iter(nodes.chain(identities.map(|identity| identity.to_string())))
    };
    let names = Vec::from_iter(first.named_modules().take(3).map(|module| module.to_string()));
    let (before, after) = (facts(first.schema()), facts(second.schema()));
    let differing = before.iter().zip(&after).find(|(one, other)| one != other);
    assert!(
        before == after,
        "{names:?}: {} and {} facts; {differing:?}",
        before.len(),
        after.len()
    );
    // A module that is only imported cannot list its features, of which none is in use.
    let is_implemented = |name: &str| {
        library.modules().iter().any(|module| module.name() == name && module.is_implemented())
    };
    let imported = library.modules().iter().map(ListedModule::name).filter(|n| !is_implemented(n));
    // Modules that a leafref brings in get their rows in the tables later than those that are named.
    let is_named = |name| first.named_modules().any(|module| module.name() == name);
    let brought_in = first.schema().modules().filter(|m| m.is_implemented() && !is_named(m.name()));
    let all =
        brought_in.map(|module| module.to_string()).fold(named(search.clone()), Compiler::module);
    let first = imported.fold(all, Compiler::no_features).compile().unwrap();
    assert!(first.schema().encode() == second.schema().encode(), "{names:?}");
    true
}

#[test]
fn a_written_library_gives_the_same_schema() {
    let folder = folder();
    let search = Compiler::new().search_path(folder.path());
    let dev = folder.path().join("dev.yang");
    for is_xml in [false, true] {
        assert!(check_round_trip(&search, |c| c.module("a"), is_xml));
        assert!(check_round_trip(&search, |c| c.module(&dev).module("types@2020-01-01"), is_xml));
        assert!(check_round_trip(
            &search,
            |c| c.module("a@2020-01-01").no_features("types"),
            is_xml
        ));
        assert!(check_round_trip(&search, Compiler::server_modules, is_xml));
    }
}

#[test]
#[ignore = "it needs the published modules in ../shared/corpus"]
fn so_it_does_for_the_corpus() {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    let shared = std::env::var_os("SHARED").map_or(shared, PathBuf::from);
    let corpus = shared.join("corpus");
    let list = |folder: PathBuf| {
        BTreeSet::from_iter(std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()))
    };
    for set in list(shared.join("bench/sets")) {
        let files = std::fs::read_to_string(&set).unwrap();
        let most = if cfg!(debug_assertions) { 180 } else { usize::MAX };
        let files =
            Vec::from_iter(files.split_whitespace().take(most).map(|file| corpus.join(file)));
        let folders = BTreeSet::from_iter(files.iter().filter_map(|file| file.parent()));
        let search = folders.into_iter().fold(Compiler::new(), Compiler::search_path);
        let named = |compiler| files.iter().fold(compiler, Compiler::module);
        assert!(check_round_trip(&search, named, false), "{}", set.display());
    }
    // Each module alone, with imports in several revisions to choose from.
    let (older, ietf) = (corpus.join("ietf-older"), corpus.join("ietf"));
    let search = Compiler::new().search_path(&older).search_path(&ietf);
    let files = Vec::from_iter(list(older).into_iter().chain(list(ietf)).step_by(5));
    let alone =
        |(at, file): &(usize, _)| check_round_trip(&search, |c| c.module(file), at % 2 == 0);
    let compiled = files.iter().enumerate().filter(alone).count();
    assert!(compiled * 10 > files.len() * 9, "{compiled} of {}", files.len());
}
