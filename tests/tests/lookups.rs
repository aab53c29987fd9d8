//! Constraints that look up other entries. An index must change no verdict, and keep the work on
//! one change the same in any list.

use std::sync::Arc;

use fastrand::Rng;
use yang_parser::Compiler;
use yang_runtime::{Content, DefaultOperation, InstanceIdentifier, Schema, Tree, Value};

/// `{..}` is an equality or a path. Each is a `must` of `e`, or with `when` the condition of `e/w`.
const SHAPES: [&str; 24] = [
    "count(../e[{a = current()/a}]) < 3",
    "count(/top/e[{j = current()/j}]) < 3",
    "count(../e[{a = current()/a}][{c/d = current()/c/d}]) < 3",
    "not(../e[{a = current()/a} and {s = current()/s} and k != current()/k])",
    "count(../e/a[{. = current()/a}]) < 3",
    "not(a) or ../o[{v = current()/a}]/on = 'true' or k = 0",
    "not(s) or not({s = /top/o/in/t})",
    "not({../o/v = c/d})",
    "count(../o/in[{t = current()/s}]) < 2",
    "not(../e[{many = current()/a}][k != current()/k])",
    "not(../o[{v = current()/many}][1]/on = 'false')",
    "not(../o[1][{v = current()/a}])",
    "not(../o[{kind = current()/kind}])",
    "not(../o[{kind = 'm:x'}][{v = current()/a + 1}])",
    "count(../e[{a = 1}]) < 3",
    "count({../e}) < 5",
    "count({../e}) + count({/top/o/in}) < 7 or a",
    "not(../o[{v = current()/a}]/../flag)",
    "not(a = 1) or string(../o/in[{t = current()/s}]/i) != '1'",
    "not({/top/set = a})",
    "when ../../o[{v = current()/../a}]",
    "when count(../../e[{a = current()/../a}]) < 2",
    "when not(../../e[{a = current()/../a}][w = 1])",
    "when not({../s = ../../o/in/t})",
];

fn schema(shape: &str) -> Arc<Schema> {
    let (must, when) =
        shape.strip_prefix("when ").map_or((shape, "true()"), |when| ("true()", when));
    let text = format!(
        r#"module m {{ yang-version 1.1; namespace urn:m; prefix m;
        identity base; identity x {{ base base; }} identity y {{ base base; }}
        container top {{
          leaf flag {{ type uint16; }} leaf-list set {{ type uint16; }}
          list e {{ key "k j"; must "{must}"; leaf k {{ type uint16; }} leaf j {{ type uint16; }}
            leaf a {{ type uint16; }} leaf s {{ type string; }} leaf-list many {{ type uint16; }}
            container c {{ leaf d {{ type uint16; default 1; }} }}
            leaf kind {{ type identityref {{ base base; }} }} leaf w {{ when "{when}"; type uint16; }} }}
          list o {{ key k; ordered-by user; leaf k {{ type uint16; }} leaf v {{ type uint16; }}
            leaf on {{ type boolean; default true; }} leaf kind {{ type identityref {{ base base; }} }}
            list in {{ key i; leaf i {{ type uint16; }} leaf t {{ type uint16; }} }} }} }} }}"#
    );
    Compiler::new().source("m.yang", text).compile().unwrap().into_schema()
}

fn indexed(shape: &str) -> Arc<Schema> {
    schema(&shape.replace(['{', '}'], ""))
}

/// The same meaning, in a form that nothing is looked up or shared for.
fn scanning(shape: &str) -> Arc<Schema> {
    let hide = |part: &str| {
        let Some((inner, rest)) = part.split_once('}') else { return part.to_owned() };
        let all = |side: &str| match side.contains(['\'', '+']) || side == "1" {
            true => side.to_owned(),
            false => format!("({side} | current()[false()])"),
        };
        inner.split(" = ").map(all).collect::<Vec<_>>().join(" = ") + rest
    };
    schema(&shape.split('{').map(hide).collect::<String>())
}

fn path(text: &str) -> InstanceIdentifier {
    format!("/m:top/{text}").parse().unwrap()
}

fn change(tree: &mut Tree, rng: &mut Rng) {
    const PLACES: [&str; 17] = [
        "E/a",
        "E/a",
        "E/s",
        "E/c/d",
        "E/many[.='#']",
        "E/kind",
        "E/w",
        "E/w",
        "O/v",
        "O/v",
        "O/on",
        "O/kind",
        "O/in[i='#']/t",
        "O/in[i='#']/t",
        "flag",
        "set[.='#']",
        "",
    ];
    let (value, place) = (rng.u8(..3).to_string(), PLACES[rng.usize(..PLACES.len())]);
    let place = place.replace('E', &format!("e[k='{}'][j='{}']", rng.u8(..3), rng.u8(..2)));
    let place = place.replace('O', &format!("o[k='{}']", rng.u8(..3))).replace('#', &value);
    let value = match place.rsplit('/').next().unwrap() {
        "" => {
            let first = "xmlns:y='urn:ietf:params:xml:ns:yang:1' y:insert='first'";
            let edit = format!("<top xmlns='urn:m'><o {first}><k>{value}</k></o></top>");
            return drop(
                tree.edit(&Tree::from_xml(tree.schema(), edit).unwrap(), DefaultOperation::Merge),
            );
        }
        "on" => rng.bool().to_string(),
        "kind" => ["m:x", "m:y"][rng.usize(..2)].into(),
        _ => rng.u8(..3).to_string(),
    };
    match rng.u8(..8) {
        0 => _ = tree.remove(path(place.split('/').next().unwrap())),
        1 | 2 => _ = tree.remove(path(&place)),
        _ => _ = tree.set_value(path(&place), Value::String(value.as_str().into())),
    }
}

fn faults(result: &yang_runtime::Result<yang_runtime::Valid>) -> Vec<String> {
    let all = result.as_ref().err().into_iter().flat_map(|error| error.all());
    let mut paths: Vec<_> = all.map(|fault| fault.path().unwrap().to_string()).collect();
    paths.sort();
    paths
}

#[test]
fn an_index_changes_no_verdict() {
    let seeds = std::env::var("YANG_SEEDS").map_or(3, |count| count.parse().unwrap());
    for shape in SHAPES {
        let (indexed, scanning, mut refused) = (indexed(shape), scanning(shape), 0);
        let twin = |tree: &Tree| Tree::from_json(&scanning, tree.to_json().unwrap()).unwrap();
        for seed in 0..seeds {
            let (mut rng, mut valid) =
                (Rng::with_seed(seed), Tree::new(&indexed).validate(Content::Config).unwrap());
            for _ in 0..300 {
                let mut tree = (*valid).clone();
                (0..rng.u8(1..4)).for_each(|_| change(&mut tree, &mut rng));
                let story =
                    || format!("{shape}, seed {seed}: {valid:?}\n{}", valid.diff(&tree).unwrap());
                let (wanted, update) =
                    (faults(&twin(&tree).validate(Content::Config)), valid.update(&tree));
                assert_eq!(faults(&tree.validate(Content::Config)), wanted, "{}", story());
                assert_eq!(faults(&update), wanted, "{}", story());

                let edit = valid.diff(&tree).unwrap().to_edit().unwrap().to_xml().unwrap();
                let [ours, theirs] = [(*valid).clone(), twin(&valid)].map(|mut tree| {
                    let edit = Tree::from_xml(tree.schema(), &edit).unwrap();
                    tree.edit(&edit, DefaultOperation::Merge).ok().map(|()| tree.to_json().unwrap())
                });
                assert_eq!(ours, theirs, "{}", story());
                refused += usize::from(update.is_err());
                valid = update.unwrap_or(valid);
            }
        }
        assert!(refused > 0, "{shape} never fails");
    }
}

#[test]
fn one_change_costs_the_same_in_any_list() {
    for shape in [0, 1, 2, 3, 4, 5, 8, 9, 20, 21]
        .map(|at| SHAPES[at])
        .into_iter()
        .chain(["count(../e) < 1000"])
    {
        let schema = indexed(shape);
        let counts = [20, 200].map(|size| {
            let mut tree = Tree::new(&schema);
            let set = |tree: &mut Tree, n: u16| {
                let entry = format!("e[k='{n}'][j='{n}']");
                for place in [
                    format!("o[k='{n}']/v"),
                    format!("{entry}/a"),
                    format!("{entry}/s"),
                    format!("{entry}/w"),
                ] {
                    tree.set_value(path(&place), Value::String(n.to_string().as_str().into()))
                        .unwrap();
                }
            };
            (0..size).for_each(|n| set(&mut tree, n));
            let valid = tree.validate(Content::Config).unwrap();
            set(&mut tree, 999);
            let (result, count) = yang_runtime::__private::update_counted(&valid, &tree);
            result.map(|_| count).unwrap()
        });
        assert_eq!(counts[0], counts[1], "{shape}");
    }
}
