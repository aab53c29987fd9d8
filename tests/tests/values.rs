//! Structs take short cuts in reading and writing values. They must end where a tree ends.

use std::fmt::Display;
use std::str::FromStr;

use fastrand::Rng;
use yang_runtime::{Content, Error, InstanceIdentifier, Operation, Reader, Result, Tree};
use yang_tests::own::Written;
use yang_tests::values::Root;
use yang_tests::values::values::annotations::{Limit, Rank};
use yang_tests::values::values::values::{Peer, PeerKey};
use yang_tests::values::values::{Values, first, third};

const SAMPLES: &str = "|red|green|red green|word|0|7|07|+7|-1|8|101|256|1.5|1.25|7.0|true|copper|\
    values:copper|values:stone|/values:values/text|00:0A:00:00:00:01|10.0.0.1|192.0.2.1|10.0.0.1%a|\
    10.0.0.01|10.0.0.0/8|10.0.0.1/8|10.0.0.0/24|::|::1|1::|::A|::/0|1::1/8|fe80::1%a|1:0:0:2::3|\
    1:2:3:4:5:6:7:8|1:2:3:4:5:6:7::|::ffff:a00:1|::ffff:10.0.0.1|::ffff:10.0.0.0/104|a.example";

/// One of the samples, at times with a character changed.
fn random_text(rng: &mut Rng) -> String {
    let sample = rng.choice(SAMPLES.split('|').collect::<Vec<_>>()).unwrap();
    let mut text: Vec<_> = sample.chars().collect();
    if rng.u8(0..3) == 0 {
        let others: Vec<_> = "01af:./% \t\n\r\0\u{1}\u{7f}\u{fffe}é<&]\"\\".chars().collect();
        let at = rng.usize(0..=text.len());
        text.splice(at..(at + rng.usize(0..2)).min(text.len()), rng.choice(others));
    }
    text.into_iter().collect()
}

/// Sets a field if its type takes the text, and returns what it then holds.
fn set<T: FromStr + Display>(field: &mut Option<T>, text: &str) -> Option<String> {
    *field = text.parse().ok();
    field.as_ref().map(T::to_string)
}

type Setter = fn(&mut Values, &str) -> Option<String>;

macro_rules! leaves {
    ($($field:ident)*) => {
        const LEAVES: &[(&str, Setter)] =
            &[$((stringify!($field), |values, text| set(&mut values.$field, text))),*];
    };
}

leaves! {
    text short not_red word same_word mac expression boolean small large decimal colour flags metal
    target either address v4 v6 v6_plain private same_v4 prefix v4_prefix host open_address open_v6
    open_prefix open_mapped open_hop own_number own_limit own_decimal own_metal own_member
}

fn tree_with(leaf: &str, text: &str) -> Result<Tree> {
    let node = Root::schema().nodes().find(|node| node.name() == leaf).unwrap();
    let path: InstanceIdentifier = format!("/values:values/{leaf}").parse()?;
    let mut tree = Tree::new(Root::schema());
    tree.set_value(&path, node.ty().unwrap().parse(text)?).map(|()| tree)
}

#[test]
fn a_struct_writes_what_a_tree_holds() {
    let mut rng = Rng::with_seed(1);
    for (field, set) in LEAVES {
        let (leaf, mut written) = (field.replace('_', "-"), 0);
        for _ in 0..600 {
            let mut root = Root::default();
            let Some(mut text) = set(&mut root.values, &random_text(&mut rng)) else { continue };
            if let Ok(address) = text.parse::<std::net::Ipv6Addr>()
                && let (true, [0, 0, 0, 0, 0, 0xffff, high, low]) =
                    (leaf.starts_with("open"), address.segments())
            {
                text = format!("::ffff:{high:x}:{low:x}");
            }
            let both = |tree: Tree| Some((tree.to_json().ok(), tree.to_xml().ok()));
            let wanted = tree_with(&leaf, &text).ok().and_then(both).unwrap_or_default();
            assert_eq!((root.to_json().ok(), root.to_xml().ok()), wanted, "{leaf} {text:?}");
            let through_tree = root.to_tree().ok().and_then(both).unwrap_or_default();
            assert_eq!(through_tree, wanted, "{leaf} {text:?}");
            written += usize::from(wanted.0.is_some());
        }
        assert!(written > 0, "{leaf}");
    }
}

/// The same leaves as JSON and as XML, in the order that readers expect, and at times twice.
fn random_documents(rng: &mut Rng) -> [String; 2] {
    let (mut members, mut elements, mut at) =
        (Vec::new(), String::new(), rng.usize(..LEAVES.len()));
    for _ in 0..rng.u8(1..3) {
        let (leaf, text) = (LEAVES[at % LEAVES.len()].0.replace('_', "-"), random_text(rng));
        members.push(match rng.u8(0..6) {
            0 => format!(r#""{leaf}":{text}"#),
            1 => format!(r#""{leaf}":{}"#, serde_json::json!(text)),
            _ => format!(r#""{leaf}":"{text}""#),
        });
        elements += &format!("<{leaf}>{text}</{leaf}>");
        at += rng.usize(0..3);
    }
    [
        format!(r#"{{"values:values":{{{}}}}}"#, members.join(",")),
        format!(
            r#"<values xmlns="urn:test:values" xmlns:values="urn:test:values">{elements}</values>"#
        ),
    ]
}

#[test]
fn a_struct_reads_what_a_tree_reads() {
    let (mut rng, mut read) = (Rng::with_seed(2), 0);
    let faults = |error: Error| error.all().map(|fault| fault.to_string()).collect::<Vec<_>>();
    let is_no_address = |fault: &Error| {
        fault.message().contains("cannot hold") && fault.to_string().contains("/open-")
    };
    for document in (0..6000).flat_map(|_| random_documents(&mut rng)) {
        let tree = match document.starts_with('{') {
            true => Tree::from_json(Root::schema(), &document),
            false => Tree::from_xml(Root::schema(), &document),
        };
        match (Reader::new().read::<Root>(&document), tree) {
            (Ok(own), Ok(tree)) => {
                assert_eq!(own.value, Root::from_tree(&tree).unwrap(), "{document:?}");
                let again = Root::from_json(own.value.to_json().unwrap()).unwrap();
                assert_eq!(again, own.value, "{document:?}");
                read += 1;
            }
            // The patterns of the stand-in for OpenConfig take more than addresses.
            (Err(own), _) if own.all().any(is_no_address) => {}
            (Err(own), Err(other)) => assert_eq!(faults(own), faults(other), "{document:?}"),
            // A struct takes the names of modules that it does not know.
            (Ok(_), Err(_))
                if ["metal", "target", "either"].iter().any(|it| document.contains(it)) => {}
            (own, other) => panic!("{document:?}: {:?}, but {:?}", own.err(), other.err()),
        }
    }
    assert!(read > 600, "{read}");
}

#[test]
fn keys_and_entries_are_spelt_as_their_types_need() {
    let json = r#"{"values:values":{"limits":[7,"red"],"hops":["::ffff:a00:1"],"peer":[{"address":"::ffff:a00:1","limit":7}]}}"#;
    let root = Root::from_json(json).unwrap();
    assert_eq!(root.to_json().unwrap(), json);

    let (tree, values) = (root.to_tree().unwrap(), Root::path().values());
    let key = PeerKey { address: "::ffff:10.0.0.1".parse().unwrap(), limit: Written("7".into()) };
    let peer = values.peer().entry(&key);
    assert_eq!(tree.get(&peer).unwrap().as_ref(), root.values.peer.get(&key));
    assert_eq!(peer.to_gnmi().unwrap(), "/values/peer[address=::ffff:a00:1][limit=7]");
    assert!(tree.get(&values.hops().value(&key.address)).unwrap().is_some());
    assert!(tree.get(&values.limits().value(&key.limit)).unwrap().is_some());
    assert_eq!(peer.key::<Peer>(), Some(key));
    tree.validate(Content::Config).unwrap();
}

#[test]
fn annotations_are_not_lost_to_a_type_of_the_users_own() {
    let mut root = Root::default();
    root.values.annotations.set::<Rank>(7);
    root.values.annotations.set::<Limit>("7".parse().unwrap());
    assert!(root.to_json().unwrap().contains(r#""@":{"values:limit":7,"values:rank":7}"#));

    root.values.limits.push(Written("7".into()));
    let mut other = root.clone();
    let values = &mut other.values;
    values.annotations.entry_mut("limits", &values.limits[0]).set::<Operation>(Operation::Delete);
    assert!(other.to_xml().unwrap_err().message().contains("by the uint8 `7`"));
    root.values.annotations.entry_mut("limits", &7u8).set::<Operation>(Operation::Delete);
    assert!(root.to_xml().unwrap().contains(r#""delete">7</limits>"#));
}

#[test]
fn a_path_has_no_key_for_a_list_that_only_has_the_same_name() {
    let (second, third) =
        (Root::path().second().member().entry(2), Root::path().third().member().entry(3));
    assert_eq!((second.key::<first::Member>(), second.key::<third::Member>()), (Some(2), None));
    assert_eq!((third.key::<first::Member>(), third.key::<third::Member>()), (None, Some(3)));
}

#[test]
fn a_struct_can_be_written_while_its_thread_ends() {
    struct Saver(Root, std::sync::mpsc::Sender<String>);
    impl Drop for Saver {
        fn drop(&mut self) {
            self.1.send(self.0.to_json().unwrap()).unwrap();
        }
    }
    thread_local!(static SAVER: std::cell::OnceCell<Saver> = const { std::cell::OnceCell::new() });

    let json = r#"{"values:values":{"address":"10.0.0.1"}}"#;
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let saver = || Saver(Root::from_json(json).unwrap(), sender);
        SAVER.with(|kept| kept.get_or_init(saver).0.to_json().unwrap())
    });
    assert_eq!(receiver.recv().unwrap(), json);
}
