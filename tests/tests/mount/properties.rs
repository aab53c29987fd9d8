//! Mounted data behaves as the same data does at the top.

use std::sync::Arc;

use yang_parser::{Compiler, MountedSchema};
use yang_runtime::{Filter, Reader, Result, Schema, Valid};

use super::*;

/// Where each copy of the model is: in two instances of a mount point, and at the top beside them.
const PLACES: [&str; 3] = ["/host:tenant[name='a']/root", "/host:tenant[name='b']/root", "/"];

fn wrapped(place: usize, tree: &Tree) -> String {
    let (json, name) = (tree.to_json().unwrap(), ["a", "b"].get(place));
    name.map_or(json.clone(), |name| {
        format!(r#"{{"host:tenant":[{{"name":"{name}","root":{json}}}]}}"#)
    })
}

fn below(place: usize, path: &InstanceIdentifier) -> InstanceIdentifier {
    let root: InstanceIdentifier = PLACES[place].parse().unwrap();
    root.steps().iter().chain(path.steps()).cloned().collect()
}

/// The model's data at a place.
fn part(whole: &Tree, place: usize) -> serde_json::Value {
    let all: serde_json::Value = serde_json::from_str(&whole.to_json().unwrap()).unwrap();
    let Some(name) = ["a", "b"].get(place) else { return all["net:net"].clone() };
    let mut tenants = all["host:tenant"].as_array().into_iter().flatten();
    let own = tenants.find(|tenant| tenant["name"] == *name);
    own.map(|tenant| tenant["root"]["net:net"].clone()).unwrap_or_default()
}

/// The tag and the path of each fault, with `place` before the path.
fn faults<T>(result: &Result<T>, place: usize) -> Vec<String> {
    let all = result.as_ref().err().into_iter().flat_map(|error| error.all());
    all.map(|fault| format!("{:?} {:?}", fault.tag(), fault.path().map(|path| below(place, path))))
        .collect()
}

#[test]
fn mounted_data_gets_the_verdicts_edits_and_diffs_that_it_gets_at_the_top() {
    let net = "yang/network/net.yang";
    let compiler = Compiler::new().module("yang/mounting/host.yang").module(net);
    let schema = compiler.mount("host:root", net).compile().unwrap().into_schema();
    each_seed(|rng| {
        let content = if rng.bool() { Content::Config } else { Content::Data };
        let empty =
            Tree::from_json(&schema, r#"{"host:tenant":[{"name":"a"},{"name":"b"}]}"#).unwrap();
        let (mut valid, mut verdicts) = (empty.validate(content).unwrap(), [0, 0]);
        let mut models = [(); 3].map(|()| Tree::new(Root::schema()));
        for _ in 0..STEPS {
            let place = rng.usize(0..3);
            let (mut whole, mut model) = ((*valid).clone(), models[place].clone());
            for _ in 0..rng.usize(1..3) {
                match (rng.u8(0..4), random_path(content == Content::Data, rng)) {
                    (0, _) => {
                        let (edit, merge) = (random_edit(rng), DefaultOperation::Merge);
                        let mounted = Reader::new()
                            .content(Content::Edit)
                            .read_tree(&schema, wrapped(place, &edit))
                            .unwrap()
                            .value;
                        let (own, wanted) = (whole.edit(&mounted, merge), model.edit(&edit, merge));
                        assert_eq!(faults(&own, 2), faults(&wanted, place), "{edit:?}");
                    }
                    (1, (path, _)) => {
                        assert_eq!(whole.remove(below(place, &path)), model.remove(path))
                    }
                    (_, (path, node)) => {
                        create(&mut whole, &below(place, &path), node, &mut rng.clone());
                        create(&mut model, &path, node, rng);
                    }
                }
            }
            assert_eq!(part(&whole, place), part(&model, 2));
            let (full, wanted) = (whole.validate(content), model.validate(content));
            assert_eq!(faults(&full, 2), faults(&wanted, place), "{whole:?}");
            let incremental = valid.update(&whole);
            assert_eq!(incremental.is_ok(), full.is_ok(), "{valid:?}\n{whole:?}");
            verdicts[usize::from(full.is_ok())] += 1;
            let Ok(next) = incremental else { continue };
            if rng.u8(0..8) == 0 {
                compare_the_rest([&valid, &whole], [&models[place], &model], place);
            }
            (valid, models[place]) = (next, model);
        }
        assert!(verdicts.iter().all(|&count| count > STEPS / 10), "{verdicts:?}");
    });
}

/// Diffs, both encodings, defaults and filters.
fn compare_the_rest([old, new]: [&Tree; 2], [was, is]: [&Tree; 2], place: usize) {
    let edits = [old.diff(new), was.diff(is)].map(|diff| diff.unwrap().to_edit());
    match edits {
        [Ok(own), Ok(wanted)] => assert_eq!(part(&own, place), part(&wanted, 2)),
        // No edit changes state data.
        [own, wanted] => assert_eq!(faults(&own, 2), faults(&wanted, place)),
    }
    let again = Tree::from_xml(new.schema(), new.to_xml().unwrap()).unwrap();
    assert_eq!(again.to_json(), new.to_json());
    let read = |tree: &Tree, root: &str| {
        let path = format!("{root}/net:net/port[derived-from(kind, 'net:wired')][speed > 1]");
        let query = Query::new().with_defaults(WithDefaults::ReportAll).filter(Filter::xpath(path));
        tree.query(&query).unwrap()
    };
    assert_eq!(
        part(&read(new, PLACES[place].trim_end_matches('/')), place),
        part(&read(is, ""), 2)
    );
}

const BORROWER: &str = r#"module borrower { yang-version 1.1; namespace urn:borrower; prefix b;
  import host { prefix h; }
  container uses {
    leaf by-key { type leafref { path "/h:links/h:link/h:name"; } }
    leaf-list speeds { type leafref { path "../../h:links/h:link/h:speed"; } }
    leaf fast { type leafref { path "/h:links/h:link/h:name"; } must "deref(.)/../h:speed > 1"; }
    leaf named { type instance-identifier; }
    leaf most { type uint8; must "count(/h:links/h:link) <= ."; }
    leaf seen { type uint8; must "count(//h:speed[. > 1]) != ."; }
    leaf round { type uint8; must "/h:links/h:link[h:speed = current()]/../../b:uses/b:most or . = 0"; }
    leaf beside { type uint8; must "count(/*/h:link[1]/following-sibling::*) != ."; }
    leaf extra { when "/h:links/h:link[h:name = current()/../by-key]/h:speed = 2"; type uint8; }
  }
}"#;

fn random_change(tree: &mut Tree, rng: &mut Rng) {
    let (link, number) =
        (format!("/host:links/link[name='{}']", rng.u8(0..3)), rng.u8(0..3).to_string());
    let uses = format!("{}/borrower:uses", PLACES[rng.usize(0..2)]);
    let leaf = rng.choice(["by-key", "fast", "most", "seen", "round", "beside", "extra"]).unwrap();
    let (path, text) = match rng.u8(0..12) {
        0..3 => (format!("{link}/tenant"), rng.choice(["a", "b"]).unwrap().into()),
        3..5 => (format!("{link}/speed"), number),
        5 => return drop(tree.remove(link.parse::<InstanceIdentifier>().unwrap())),
        6 => (format!("{uses}/speeds[.='{number}']"), number),
        7 => (format!("{uses}/named"), format!("{link}/speed")),
        _ => (format!("{uses}/{leaf}"), number),
    };
    let path: InstanceIdentifier = path.parse().unwrap();
    match rng.u8(0..3) {
        0 => drop(tree.remove(path)),
        _ => tree.set_value(path, Value::String(text.into())).unwrap(),
    }
}

/// The faults of one tenant, if its links and its own data were all that there is.
fn faults_at_the_top(flat: &Arc<Schema>, whole: &Tree, place: usize) -> Vec<String> {
    let all: serde_json::Value = serde_json::from_str(&whole.to_json().unwrap()).unwrap();
    let links = all["host:links"]["link"].as_array().into_iter().flatten();
    let links: Vec<_> = links.filter(|link| link["tenant"] == ["a", "b"][place]).collect();
    let mut own = all["host:tenant"][place]["root"].clone();
    own["host:links"] = serde_json::json!({ "link": links });
    faults(&Tree::from_json(flat, own.to_string()).unwrap().validate(Content::Config), place)
}

#[test]
fn parent_references_show_what_they_select_and_nothing_else() {
    let host = Compiler::new().module("yang/mounting/host.yang");
    let flat = host.clone().source("borrower.yang", BORROWER).compile().unwrap().into_schema();
    let mounted = (MountedSchema::new().source("borrower.yang", BORROWER))
        .parent_reference("/h:links/h:link[h:tenant = current()/../h:name]");
    let schema = host.mount("host:root", mounted).compile().unwrap().into_schema();
    each_seed(|rng| {
        let empty =
            Tree::from_json(&schema, r#"{"host:tenant":[{"name":"a"},{"name":"b"}]}"#).unwrap();
        let (mut valid, mut verdicts): (Valid, _) =
            (empty.validate(Content::Config).unwrap(), [0, 0]);
        for _ in 0..STEPS {
            let mut tree = (*valid).clone();
            (0..rng.usize(1..3)).for_each(|_| random_change(&mut tree, rng));
            let (full, incremental) = (tree.validate(Content::Config), valid.update(&tree));
            let wanted = [0, 1].map(|place| faults_at_the_top(&flat, &tree, place)).concat();
            assert_eq!(faults(&full, 2), wanted, "{tree:?}");
            assert_eq!(incremental.is_ok(), full.is_ok(), "{valid:?}\n{tree:?}");
            verdicts[usize::from(full.is_ok())] += 1;
            valid = incremental.unwrap_or(valid);
        }
        assert!(verdicts.iter().all(|&count| count > STEPS / 10), "{verdicts:?}");
    });
}
