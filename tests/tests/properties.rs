//! Seeded random edits on a schema that is rich in constraints. `YANG_SEEDS` asks for more runs.

use fastrand::Rng;
use yang_runtime::schema::{Builtin, Node, NodeKind, Predicate, Step, Type};
use yang_runtime::{
    Content, DefaultOperation, Format, Insert, InsertKey, InsertValue, InstanceIdentifier,
    Operation, Patch, QName, Query, Tree, Value, WithDefaults,
};
use yang_tests::network::Root;

const STEPS: usize = 250;

fn random_value(ty: Type<'_>, rng: &mut Rng) -> Value {
    let ty = ty.resolved();
    let text = match ty.builtin() {
        Builtin::Union => return random_value(rng.choice(ty.members()).unwrap(), rng),
        Builtin::Enumeration => rng.choice(ty.items().collect::<Vec<_>>()).unwrap().name().into(),
        Builtin::Identityref => format!("net:{}", rng.choice(["wired", "fibre", "radio"]).unwrap()),
        Builtin::InstanceIdentifier => format!("/net:net/port[id='{}']/speed", rng.u8(0..3)),
        Builtin::Boolean => rng.bool().to_string(),
        Builtin::Empty => String::new(),
        _ => {
            let most = ty.range().unwrap().parts().last().unwrap().1;
            // Mostly the same few, so that references hit; sometimes all, so that lists grow long.
            let most = if rng.bool() { most.min(3) } else { most };
            rng.i128(0..=most).to_string()
        }
    };
    ty.parse(&text).unwrap()
}

fn random_predicate(node: Node<'_>, rng: &mut Rng) -> Predicate {
    match node.kind() {
        NodeKind::List if node.keys().len() == 0 => Predicate::Position(1),
        NodeKind::List => Predicate::Keys(
            node.keys()
                .map(|key| (key.name().into(), random_value(key.ty().unwrap(), rng)))
                .collect(),
        ),
        NodeKind::LeafList => Predicate::Value(random_value(node.ty().unwrap(), rng)),
        _ => Predicate::None,
    }
}

/// The path to a random instance, and its node.
fn random_path(has_state: bool, rng: &mut Rng) -> (InstanceIdentifier, Node<'static>) {
    let is_wanted = |node: &Node<'_>| {
        node.kind().is_data()
            && !node.is_key()
            && (node.is_config() || (has_state && node.is_state()))
    };
    let node =
        rng.choice(Root::schema().nodes().skip(2).filter(is_wanted).collect::<Vec<_>>()).unwrap();
    let mut nodes: Vec<_> = std::iter::successors(Some(node), |at| at.data_parent()).collect();
    nodes.pop();
    (
        nodes
            .into_iter()
            .rev()
            .map(|at| Step::new(QName::new("net", at.name()), random_predicate(at, rng)))
            .collect(),
        node,
    )
}

/// Makes an instance at a path, with what it cannot be without.
fn create(tree: &mut Tree, path: &InstanceIdentifier, node: Node<'_>, rng: &mut Rng) {
    match (path.steps().last().unwrap().predicate(), node.ty()) {
        (Predicate::Value(value), _) => tree.set_value(path, value.clone()).unwrap(),
        (_, Some(ty)) => tree.set_value(path, random_value(ty, rng)).unwrap(),
        (Predicate::Keys(keys), _) => tree
            .set_value(
                path.join(Step::new(QName::new("net", &keys[0].0), Predicate::None)),
                keys[0].1.clone(),
            )
            .unwrap(),
        _ => {
            let child = rng.choice(node.data_children()).unwrap();
            create(
                tree,
                &path
                    .join(Step::new(QName::new("net", child.name()), random_predicate(child, rng))),
                child,
                rng,
            );
        }
    }
}

fn random_edit(rng: &mut Rng) -> Tree {
    use Operation::*;
    let mut edit = Tree::new(Root::schema());
    for _ in 0..rng.usize(1..4) {
        let (path, node) = random_path(false, rng);
        create(&mut edit, &path, node, rng);
        let anchor = InstanceIdentifier::from_iter([Step::new(
            QName::new("net", "x"),
            random_predicate(node, rng),
        )]);
        let operation = rng
            .choice([Merge, Merge, Merge, Merge, Replace, Create, Delete, Remove, Remove])
            .unwrap();
        let insert = rng
            .choice([Insert::First, Insert::Last, Insert::Before, Insert::After])
            .filter(|_| node.is_ordered_by_user());
        edit.annotate(&path, |annotations| {
            annotations.set::<Operation>(operation);
            let Some(insert) = insert else { return };
            annotations.set::<Insert>(insert);
            match anchor.steps()[0].predicate() {
                Predicate::Value(value) => annotations.set::<InsertValue>(value.to_string()),
                _ => annotations.set::<InsertKey>(anchor.to_string().replace("/net:x", "")),
            }
        })
        .unwrap();
    }
    edit
}

fn each_seed(test: impl Fn(&mut Rng)) {
    for seed in 0..std::env::var("YANG_SEEDS").map_or(12, |count| count.parse().unwrap()) {
        eprintln!("seed {seed}");
        test(&mut Rng::with_seed(seed));
    }
}

/// Valid trees, each an edit away from the one before.
fn history(rng: &mut Rng) -> Vec<Tree> {
    let mut trees = vec![Tree::new(Root::schema())];
    for _ in 0..STEPS {
        let mut tree = trees.last().unwrap().clone();
        if tree.edit(&random_edit(rng), DefaultOperation::Merge).is_ok()
            && tree.validate(Content::Config).is_ok()
        {
            trees.push(tree);
        }
    }
    trees
}

/// Equal for equal data: `diff` is under test, so it cannot be the judge.
fn canonical(tree: &Tree) -> serde_json::Value {
    fn sort(value: &mut serde_json::Value, name: &str) {
        match value {
            serde_json::Value::Object(members) => {
                members.iter_mut().for_each(|(name, inner)| sort(inner, name));
                members.retain(|name, inner| name == "via" || *inner != serde_json::json!({}));
            }
            serde_json::Value::Array(elements) => {
                elements.iter_mut().for_each(|inner| sort(inner, ""));
                if !["order", "route"].contains(&name) {
                    elements.sort_by_key(|element| element.to_string());
                }
            }
            _ => {}
        }
    }
    let mut value = serde_json::from_str(&tree.to_json().unwrap()).unwrap();
    sort(&mut value, "");
    value
}

#[test]
fn incremental_and_full_validation_agree() {
    each_seed(|rng| {
        let content = if rng.bool() { Content::Config } else { Content::Data };
        let (mut valid, mut verdicts) =
            (Tree::new(Root::schema()).validate(content).unwrap(), [0, 0]);
        for _ in 0..2 * STEPS {
            let mut tree = (*valid).clone();
            // An edit tidies up after itself, so raw changes reach more faults.
            for _ in 0..rng.usize(1..3) {
                match (rng.u8(0..4), random_path(content == Content::Data, rng)) {
                    (0, _) => drop(tree.edit(&random_edit(rng), DefaultOperation::Merge)),
                    (1, (path, _)) => drop(tree.remove(path)),
                    (_, (path, node)) => create(&mut tree, &path, node, rng),
                }
            }
            if rng.u8(0..20) == 0 {
                tree = Tree::from_json(Root::schema(), tree.to_json().unwrap()).unwrap();
            }
            let (incremental, full) = (valid.update(&tree), tree.validate(content));
            assert_eq!(
                incremental.is_ok(),
                full.is_ok(),
                "{valid:?}\n{}\n{:?}\n{:?}",
                valid.diff(&tree).unwrap(),
                incremental.as_ref().err(),
                full.err()
            );
            verdicts[usize::from(incremental.is_ok())] += 1;
            valid = incremental.unwrap_or(valid);
        }
        assert!(verdicts.iter().all(|&count| count > STEPS / 5), "{verdicts:?}");
    });
}

#[test]
fn applying_a_diff_gives_the_other_tree() {
    each_seed(|rng| {
        let trees = [history(rng), history(rng)].concat();
        for _ in 0..30 {
            let at = rng.usize(1..trees.len());
            let (a, b) =
                (&trees[at], &trees[if rng.bool() { at - 1 } else { rng.usize(0..trees.len()) }]);
            let (diff, mut edited) = (a.diff(b).unwrap(), a.clone());
            assert_eq!(diff.is_empty(), canonical(a) == canonical(b));
            let edit =
                Tree::from_xml(Root::schema(), diff.to_edit().unwrap().to_xml().unwrap()).unwrap();
            edited
                .edit(&edit, DefaultOperation::Merge)
                .unwrap_or_else(|error| panic!("{a:?}\n{diff}\n{error}"));
            assert_eq!(canonical(&edited), canonical(b), "{diff}");
            for format in [Format::Xml, Format::Json] {
                let (text, mut patched) =
                    (diff.to_patch("p", format).unwrap().to_text(format).unwrap(), a.clone());
                patched
                    .patch(&Patch::parse(&text).unwrap())
                    .unwrap_or_else(|error| panic!("{a:?}\n{text}\n{error}"));
                assert_eq!(canonical(&patched), canonical(b), "{text}");
            }
            let mut replaced = a.clone();
            replaced.edit(b, DefaultOperation::Replace).unwrap();
            assert_eq!(canonical(&replaced), canonical(b));
        }
    });
}

#[test]
fn round_trips_change_nothing() {
    each_seed(|rng| {
        for tree in history(rng).iter().step_by(4) {
            let (xml, json) = (tree.to_xml().unwrap(), tree.to_json().unwrap());
            assert_eq!(Tree::from_xml(Root::schema(), &xml).unwrap().to_json().unwrap(), json);
            assert_eq!(Tree::from_json(Root::schema(), &json).unwrap().to_xml().unwrap(), xml);
            assert_eq!(Root::from_xml(&xml).unwrap().to_tree().unwrap().to_json().unwrap(), json);
            let root = Root::from_json(&json).unwrap();
            assert_eq!((root.to_xml().unwrap(), root.to_json().unwrap()), {
                let tree = root.to_tree().unwrap();
                (tree.to_xml().unwrap(), tree.to_json().unwrap())
            });
            assert_eq!(Root::from_tree(tree).unwrap(), root.clone());
            // Writing out the defaults that are in use keeps a tree valid.
            tree.query(&Query::new().with_defaults(WithDefaults::ReportAll))
                .unwrap()
                .validate(Content::Config)
                .unwrap();
        }
    });
}

#[test]
fn an_edit_is_all_or_nothing_and_leaves_no_false_condition() {
    each_seed(|rng| {
        let mut refused = 0;
        for mut tree in history(rng) {
            let before = tree.to_json();
            if tree.edit(&random_edit(rng), DefaultOperation::Merge).is_err() {
                assert_eq!(tree.to_json(), before);
                refused += 1;
            } else if let Err(error) = tree.validate(Content::Config) {
                assert!(
                    error.all().all(|fault| fault.rule() != Some("RFC 7950 7.21.5")),
                    "{error}"
                );
            }
        }
        assert!(refused > 5);
    });
}
