//! What generated structs do through their tables of fields. CI also runs this under Valgrind.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use fastrand::Rng;
use yang_runtime::{Data, Format, List, Reader, Tree, Writer};
use yang_tests::open::open_ports::Ports;
use yang_tests::open::open_ports::ports::Port;
use yang_tests::own::{Aligned, Brittle, Byte, DROPS, FUSE, Label, Nothing};
use yang_tests::values::values::Odd;
use yang_tests::values::values::odd::EntryKey;

fn port(name: &str, label: &Label) -> Port {
    let mut port = Port::new(name);
    (port.config.label, port.config.alias) = (Some(label.clone()), vec![label.clone()]);
    port
}

#[test]
fn a_list_behaves_as_a_vector_and_drops_each_value_once() {
    for seed in 0..6 {
        let (mut rng, label) = (Rng::with_seed(seed), Label(Arc::new("x".into())));
        let (mut ports, mut model) = (Ports::default(), Vec::<String>::new());
        for _ in 0..300 {
            let (name, list) = (rng.u8(0..40).to_string(), &mut ports.port);
            let place = model.iter().position(|known| *known == name);
            match rng.u8(0..40) {
                0 => {
                    list.clear();
                    model.clear();
                }
                1 => ports = ports.clone(),
                2 => *list = std::mem::take(list).into_iter().take(30).collect(),
                3 => {
                    list.retain(|port| !port.name.ends_with('3'));
                    model.retain(|name| !name.ends_with('3'));
                }
                4 => {
                    ports = Ports::from_json(ports.to_json().unwrap()).unwrap();
                    ports.port.iter_mut().for_each(|read| *read = port(&read.name, &label));
                }
                5..12 => assert_eq!(
                    list.remove(&name).map(|port| port.name),
                    place.map(|at| model.remove(at))
                ),
                12..20 => {
                    model.retain(|known| *known != name);
                    let at = rng.usize(0..=model.len());
                    list.insert_at(at, port(&name, &label));
                    model.insert(at, name);
                }
                _ => {
                    assert_eq!(list.insert(port(&name, &label)).is_some(), place.is_some());
                    model.extend(place.is_none().then_some(name));
                }
            }
            model.truncate(ports.port.len().max(30));
            assert!(ports.port.keys().eq(&model));
            assert!(
                model.iter().enumerate().all(|(at, name)| ports.port.position(name) == Some(at))
            );
            assert_eq!(Arc::strong_count(&label.0), 1 + 2 * model.len());
        }
        drop(ports);
        assert_eq!(Arc::strong_count(&label.0), 1);
    }
}

#[test]
fn a_list_is_whole_after_a_panic_in_it() {
    let label = Label(Arc::new("x".into()));
    let mut list: List<_> = (0..20).map(|n| port(&n.to_string(), &label)).collect();
    let keep =
        |port: &mut Port| if port.name == "9" { panic!("on purpose") } else { port.name != "2" };
    assert!(catch_unwind(AssertUnwindSafe(|| list.retain(keep))).is_err());
    list.get_or_insert("new");
    assert_eq!((list.len(), list.position("19"), list.position("2")), (20, Some(18), None));
    drop(list);
    assert_eq!(Arc::strong_count(&label.0), 1);
}

#[test]
fn entries_that_reading_refuses_are_dropped() {
    let json = r#"{"open-ports:ports": {"port": [{"name": "a", "config": {"label": "x"}},
        {"name": "a", "config": {"label": "y"}}, {"config": {"alias": ["z"]}}, {"name": "b", "config": {"label": "1"}}]}}"#;
    let read = Reader::new().lenient(true).read::<Ports>(json).unwrap();
    assert_eq!((read.findings.len(), read.value.port.len()), (3, 2));
    assert_eq!(read.value.port["a"].config.label.as_ref().unwrap().to_string(), "x");
    assert!(Ports::from_json(&json[..100]).is_err());
}

#[test]
fn every_kind_of_field_is_cloned_compared_and_written() {
    use yang_tests::constructs::Root;
    let root = Root::from_json(include_str!("everything.json")).unwrap();
    let clone = root.clone();
    assert!(
        clone == root && clone != Root::default() && Root::default() == Root::default().clone()
    );
    let (xml, debug) = (root.to_xml().unwrap(), format!("{root:?}"));
    drop(root);
    assert_eq!((clone.to_xml().unwrap(), format!("{clone:?}")), (xml, debug));
}

#[test]
fn a_large_document_is_streamed_as_it_is_written_to_a_string() {
    let label = Label(Arc::new("x".into()));
    let mut root = yang_tests::open::Root::default();
    root.ports.port = (0..1500).map(|n| port(&format!("é<{n}"), &label)).collect();
    let tree = root.to_tree().unwrap();
    for (format, is_pretty, text) in [
        (Format::Xml, false, root.to_xml()),
        (Format::Xml, true, root.to_xml_pretty()),
        (Format::Json, false, root.to_json()),
        (Format::Json, true, root.to_json_pretty()),
    ] {
        let (writer, mut both) = (Writer::new(format).pretty(is_pretty), [Vec::new(), Vec::new()]);
        writer.write(&root, &mut both[0]).unwrap();
        writer.write_tree(&tree, &mut both[1]).unwrap();
        let text = text.unwrap();
        assert!(text.len() > 64 << 10 && both.iter().all(|bytes| bytes == text.as_bytes()));
        assert_eq!(
            Reader::new().read_from::<yang_tests::open::Root>(&both[0][..]).unwrap().value,
            root
        );
        let read: Tree = Reader::new().read_tree_from(tree.schema(), &both[0][..]).unwrap().value;
        assert!(read.diff(&tree).unwrap().is_empty());
        // An output that is full.
        assert!(writer.write(&root, &mut [0; 40_000][..]).is_err());
        assert!(writer.write(&root, &mut both[1][..text.len() - 1]).is_err());
    }
}

/// Nothing in it is on the heap, as what a panic leaves half made leaks.
fn odd(count: u8) -> Odd {
    let mut odd = Odd::default();
    for n in 0..count {
        let key = EntryKey { aligned: Aligned::default(), nothing: Nothing, brittle: Brittle(n) };
        let inner = &mut odd.entry.get_or_insert(key).inner;
        inner.byte = (n % 2 == 0).then(|| Byte(n % 4 == 0));
        (inner.nothing, inner.brittle) = (Some(Nothing), Some(Brittle(n)));
        inner.aligned = (n % 3 == 0).then(Aligned::default);
    }
    odd
}

#[test]
fn types_of_any_layout_are_aligned_and_dropped_once() {
    let built = odd(20);
    for other in [built.clone(), Odd::from_xml(built.to_xml().unwrap()).unwrap()] {
        assert_eq!(other, built);
        assert!(other.entry.iter().all(|entry| (&raw const entry.aligned).addr() % 256 == 0));
        DROPS.set([0; 2]);
        drop(other);
        assert_eq!(DROPS.get(), [10, 20]);
    }
}

#[test]
fn a_panic_in_a_users_type_leaves_all_else_whole() {
    let (whole, mut panics) = (odd(12), 0);
    let json = whole.to_json().unwrap();
    for length in (0..60).step_by(4) {
        let mut grown = odd(7);
        let mut actions: [&mut dyn FnMut(); 3] =
            [&mut || drop(whole.clone()), &mut || drop(Odd::from_json(&json)), &mut || {
                grown.entry.extend(whole.entry.iter().skip(7).cloned())
            }];
        for action in &mut actions {
            FUSE.set(Some(length));
            panics += usize::from(catch_unwind(AssertUnwindSafe(action)).is_err());
            FUSE.set(None);
        }
        grown.entry.extend(whole.entry.iter().cloned());
        // A panic in `Hash` may have kept the last entry out of the index, as in a `HashMap`.
        assert!(whole.entry.iter().all(|entry| grown.entry.iter().any(|other| other == entry)));
    }
    assert!(panics > 25, "{panics}");
    assert_eq!(whole.to_json().unwrap(), json);
}

#[test]
fn generated_types_have_the_auto_traits() {
    fn has<T: Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe>(_: &T) {}
    let mut ports = Ports::default();
    ports.port.get_or_insert("a");
    has(&ports);
    // No struct has a `Drop` of its own, so fields can be moved out.
    let Ports { port, .. } = ports;
    assert_eq!(port.into_iter().map(|port| port.name).collect::<Vec<_>>(), ["a"]);
}
