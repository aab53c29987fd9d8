//! Opening a store after its modules have changed.

use std::sync::Arc;

use yang_runtime::datastore::{Datastore, Datastores, MemoryStorage, Migration, RedbStorage};
use yang_runtime::{Error, ErrorTag, Result, Schema, Tree};

use crate::common::*;

fn updated(changes: &[(&str, &str)]) -> String {
    changes.iter().fold(MODULE.into(), |module: String, (old, new)| {
        assert!(module.contains(old), "{old}");
        module.replace(old, new)
    })
}

fn migrate(
    storage: &MemoryStorage,
    schema: &Arc<Schema>,
    hook: impl FnOnce(&mut Migration) -> Result<()> + Send + 'static,
) -> Result<Datastores> {
    Datastores::builder(schema).storage(storage.clone()).migration(hook).open()
}

#[test]
fn a_compatible_update_opens_unchanged() {
    let name = "leaf name { type string; }";
    let module = updated(&[
        (name, "leaf added { type int8; default 1; }"),
        (
            "anyxml raw;",
            &format!("anyxml raw; choice naming {{ {name} leaf serial {{ type int8; }} }}"),
        ),
        ("container system {", "container first { leaf x { type int8; } } container system {"),
        ("0..100", "0..200"),
        ("enum red;", "enum blue { value 9; } enum red { value 0; }"),
        ("bit b;", "bit b; bit c;"),
        ("leaf action { type string; }", "uses acting;"),
        ("identity medium;", "identity medium; grouping acting { leaf action { type string; } }"),
    ]);
    let augment = "module aaa { namespace urn:aaa; prefix a; import kept { prefix k; }
        augment /k:system { leaf name { type int8; } } augment /k:rule { leaf id { type int8; } } }";
    let (schema, storage) =
        (compile(&[augment, &module]), Counting::over(holding(everything(&SCHEMA))));
    let builder = Datastores::builder(&schema).storage(storage.clone());
    let datastores = builder.migration(|_| panic!("nothing needs a migration")).open().unwrap();
    assert_eq!(text(&running(&datastores)), text(&everything(&schema)));
    assert_eq!(storage.written(), 0);

    update(&datastores.session(), |tree| set(tree, "/kept:system/aaa:name", 1)).unwrap();
    assert_eq!(storage.written(), 3, "the container, the list of modules and the header");
    let reopened = Datastores::builder(&schema).storage(storage).open().unwrap();
    assert_eq!(text(&running(&reopened)), text(&running(&datastores)));
}

#[test]
fn a_value_whose_text_fits_its_new_type_is_kept() {
    let schema = compile(&[&updated(&[("leaf i8 { type int8; }", "leaf i8 { type int32; }")])]);
    let storage = holding(everything(&SCHEMA));
    let datastores = Datastores::builder(&schema).storage(storage.clone()).open().unwrap();
    update(&datastores.session(), |tree| set(tree, "/kept:system/level", 9)).unwrap();
    assert!(records(&mut storage.clone()) == records(&mut holding(running(&datastores))));
    let value = running(&datastores).value(path("/kept:types/i8")).unwrap();
    assert_eq!(value, Some(yang_runtime::Value::Int32(-128)));
}

#[test]
fn an_incompatible_update_names_each_path_and_touches_nothing() {
    let schema = compile(&[&updated(&[
        ("0..100", "10..100"),
        ("enum green;", ""),
        ("leaf action { type string; }", ""),
        ("leaf on { type boolean; }", "leaf on { type boolean; config false; }"),
        ("leaf flag { type empty; }", "container flag; leaf new { type int8; mandatory true; }"),
        ("key \"field value\";", "key field;"),
    ])]);
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("store.redb");
    drop(filled(RedbStorage::open(&file).unwrap(), &records(&mut holding(everything(&SCHEMA)))));
    let before = std::fs::read(&file).unwrap();
    let builder = Datastores::builder(&schema).storage(RedbStorage::open(&file).unwrap());
    let error = builder.open().unwrap_err();
    let mut paths: Vec<_> = error.all().filter_map(Error::path).map(ToString::to_string).collect();
    paths.sort();
    let expected = [
        "/kept:rule[id='']/match[field='f'][value='5']",
        "/kept:rule[id='']/match[field='f'][value='5']",
        "/kept:rule[id='z']/action",
        "/kept:system/level",
        "/kept:types/colour",
        "/kept:types/flag",
        "/kept:types/new",
        "/kept:types/on",
        "/kept:types/target",
    ];
    assert_eq!(paths, expected, "{error}");
    assert!(error.to_string().contains("level: 7 is outside the range 10..100 (in running)"));
    assert!(std::fs::read(&file).unwrap() == before);
}

#[test]
fn an_identity_of_a_module_that_is_gone_does_not_fit() {
    let media = "module media { namespace urn:media; prefix m; import kept { prefix k; }
        revision 2020-01-01; identity copper { base k:medium; } }";
    let json = r#"{"kept:types":{"medium":"media:copper"}}"#;
    let storage = holding(Tree::from_json(&compile(&[MODULE, media]), json).unwrap());
    let error = open(storage.clone()).unwrap_err().to_string();
    assert!(error.contains("/kept:types/medium: the module of `media:copper`"), "{error}");
    let migrated = migrate(&storage, &SCHEMA, |migration| {
        assert_eq!(migration.stored_revision("media"), Some("2020-01-01"));
        migration.resolve(|misfit| {
            misfit.rewrite("kept:fibre");
            Ok(())
        })
    });
    let json = running(&migrated.unwrap()).to_json().unwrap();
    assert_eq!(json, r#"{"kept:types":{"medium":"kept:fibre"}}"#);
}

const OLD: &str = r#"{"kept:system":{"name":"edge","@name":{"kept:note":"n"},"level":7,"debug":{},
    "server":["a","B","c"]},"kept:rule":[{"id":"3","action":"drop"},{"id":"one"},{"id":"2","tag":["y","x"]}]}"#;
const NEW: &str = "module kept { yang-version 1.1; namespace urn:test:kept; prefix k;
    import ietf-yang-metadata { prefix md; }
    md:annotation remark { type string; }
    container host { leaf name { type string; } leaf owner { type string; mandatory true; } }
    container system {
      leaf severity { type enumeration { enum level-7; } }
      leaf-list server { type string { pattern '[a-z]'; } ordered-by user; }
    }
    list rule { key id; ordered-by user; leaf id { type uint8; }
      container then { leaf action { type string; } }
      leaf-list label { type string; ordered-by user; }
    } }";

fn remedy(migration: &mut Migration) -> Result<()> {
    migration.resolve(|misfit| {
        let text = misfit.text().unwrap_or_default();
        match misfit.node() {
            _ if misfit.annotation().is_some() => misfit.rename("remark"),
            "/kept:system/name" => misfit.move_to(path("/kept:host/name"))?,
            "/kept:system/level" => {
                misfit.rename("severity");
                misfit.rewrite(format!("level-{text}"));
            }
            "/kept:system/debug" => misfit.discard(),
            "/kept:system/server" => misfit.rewrite(text.to_lowercase()),
            "/kept:rule" => {
                assert_eq!(misfit.values(), [(path("/kept:rule[id='one']/id"), "one".into())]);
                misfit.move_to(path("/kept:rule[id='1']"))?;
            }
            "/kept:rule/tag" => misfit.rename("label"),
            "/kept:rule/action" => {
                misfit
                    .move_to(path(&format!("{}/then/action", misfit.path().parent().unwrap())))?;
            }
            _ => {}
        }
        Ok(())
    })
}

fn complete(migration: &mut Migration) -> Result<()> {
    migration.trees_mut().try_for_each(|tree| set(tree, "/kept:host/owner", "nobody"))
}

#[test]
fn a_migration_drops_moves_rewrites_and_completes() {
    let (storage, schema) = (holding(Tree::from_json(&SCHEMA, OLD).unwrap()), compile(&[NEW]));
    migrate(&storage, &schema, |migration| remedy(migration).and_then(|()| complete(migration)))
        .unwrap();
    let reopened = Datastores::builder(&schema).storage(storage.clone()).open().unwrap();
    let expected = r#"{"kept:host":{"name":"edge","@name":{"kept:remark":"n"},"owner":"nobody"},
        "kept:system":{"severity":"level-7","server":["a","b","c"]},
        "kept:rule":[{"id":3,"then":{"action":"drop"}},{"id":1},{"id":2,"label":["y","x"]}]}"#;
    let expected = Tree::from_json(&schema, expected).unwrap();
    assert_eq!(running(&reopened).to_json().unwrap(), expected.to_json().unwrap());
    assert!(records(&mut storage.clone()) == records(&mut holding(expected)));
}

#[test]
fn a_migration_that_falls_short_changes_nothing() {
    let (mut storage, schema) = (holding(Tree::from_json(&SCHEMA, OLD).unwrap()), compile(&[NEW]));
    let before = records(&mut storage);
    type Hook = fn(&mut Migration) -> Result<()>;
    let hooks: [(Hook, &str); 6] = [
        (remedy, "/kept:host/owner"),
        (complete, "/kept:system/debug: the schema has no such node"),
        (|_| Err(Error::new(ErrorTag::OperationFailed, "not today")), "not today"),
        (|all| complete(all).and_then(|()| remedy(all)), "before it changes the trees"),
        (|all| all.resolve(|one| one.move_to(path("/kept:gone/x"))), "/kept:gone: the schema"),
        (|all| all.resolve(|one| one.move_to(path("/kept:rule[id='2']"))), "has its place"),
    ];
    for (hook, expected) in hooks {
        let error = migrate(&storage, &schema, hook).unwrap_err().to_string();
        assert!(error.contains(expected) && error.contains("the store is unchanged"), "{error}");
        assert!(records(&mut storage) == before);
    }
}

#[test]
fn a_migration_covers_startup_and_the_rollback_point() {
    let schema = compile(&[&updated(&[("leaf name {", "leaf hostname {")])]);
    let hostname = |has_startup, datastore| {
        let builder = Datastores::builder(&schema).storage(crate::format::written());
        let hook = |all: &mut Migration| {
            all.resolve(|one| {
                one.rename("hostname");
                Ok(())
            })
        };
        let snapshot = builder.startup(has_startup).migration(hook).open().unwrap().snapshot();
        snapshot.get(&datastore).unwrap().value(path("/kept:system/hostname")).unwrap().unwrap()
    };
    assert_eq!(hostname(true, Datastore::Startup).to_string(), "at boot");
    assert!(hostname(false, Datastore::Running).to_string().starts_with("edge"));
}
