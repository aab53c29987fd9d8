//! Whatever is edited, pushed, hidden and filtered, a receiver holds what a read returns.

use fastrand::Rng;
use yang_protocol::__private::{PushUpdate, Pushed};
use yang_runtime::__private::{path_from_url, remote};
use yang_runtime::datastore::Read;
use yang_runtime::{AnyData, Filter, Insert, Query};

use super::*;

/// Each `#` is a small number.
const LEAVES: &str = "/net:mode /net:net/name /net:net/dns /net:net/turbo/level /net:net/rule[id='#']/action
    /net:net/rule[id='#']/id P/id P/kind P/kind P/mtu P/vlan P/shaper/rate P/retries P/fixed/rate P/duplex
    P/peer[id='#']/cost P/peer[id='#']/id";
const STATE: &str =
    "P/up P/up P/log[1]/line P/mtu P/kind P/peer[id='#']/cost /net:net/rule[id='#']/action";
const XPATHS: &str = "/net:net;/*;/net/port;/net/port[id=#];/net/port[id='#']/mtu;/net/port/id;/net/port/pause
    ;/net/port/shaper;/net/port/peer/cost;/net/port[kind=#];/net/port[not(kind)]/mtu;/net/port[up > 0][id=#]/peer
    ;/net/port/peer[cost=#];/net/port[kind=/mode];/net/port[../name='#']/kind;/net/rule;/net/rule/action
    ;/net/rule[action=#];/net/rule[1];/net/rule[last()]/id;//rate;/net/*/id;/net/dns[.!=#];/net/turbo|/net/port/duplex
    ;/net/port/kind/..;/net/port[id=#]/retries|/net/rule[id=#];/net/port[count(peer)=#]/up;/net//peer[id=#]
    ;/net/port[id=#]/following-sibling::rule;/net/port/log;/net/port[id=# and mtu=2]/fixed";
const SUBTREES: &str = ";<port/>;<port><id>#</id></port>;<port><id>#</id><mtu/><peer><cost/></peer></port>
    ;<port><kind>#</kind></port>;<port><vlan>1</vlan><up/></port><rule><action/></rule>;<name>#</name><dns/>
    ;<port><shaper><rate>#</rate></shaper></port>;<dns>#</dns><turbo/>;<rule><id/></rule>";

fn pick(random: &mut Rng, all: &str, separator: char) -> String {
    let all = all.split(separator).map(str::trim).filter(|one| separator == ';' || !one.is_empty());
    let text = random.choice(Vec::from_iter(all)).unwrap().replace("P/", "/net:net/port[id='#']/");
    text.chars().map(|c| if c == '#' { random.char('0'..='2') } else { c }).collect()
}

/// A leaf, or one of the nodes above it.
fn any_node(random: &mut Rng, all: &str) -> InstanceIdentifier {
    let leaf = path(&pick(random, all, ' '));
    leaf.steps().iter().take(random.usize(1..8).max(2)).cloned().collect()
}

/// Some of these edits are faulty, and then change nothing.
fn edit(random: &mut Rng, tree: &mut Tree) {
    for _ in 0..random.u8(1..4) {
        _ = match random.u8(..10) {
            0..6 => put(tree, &pick(random, LEAVES, ' '), random.u8(..3)),
            6..9 => tree.remove(any_node(random, LEAVES)).map(drop),
            _ => {
                let entry = path(&pick(random, "/net:net/rule[id='#'] /net:net/dns[.='#']", ' '));
                if tree.contains(&entry) {
                    remote::place(tree, &entry, Insert::First, None)
                } else {
                    Ok(())
                }
            }
        };
    }
}

fn hide(random: &mut Rng, tree: &mut Tree) -> Result<()> {
    let nacm = "/ietf-netconf-acm:nacm";
    let rule = format!("{nacm}/rule-list[name='l']/rule[name='{}']", random.u8(..2));
    put(tree, &format!("{nacm}/groups/group[name='g']/user-name"), "guest")?;
    put(tree, &format!("{nacm}/rule-list[name='l']/group"), "g")?;
    put(tree, &format!("{rule}/action"), "deny")?;
    put(tree, &format!("{rule}/path"), any_node(random, LEAVES))
}

fn apply(held: &mut Tree, message: &str) {
    let read = |parent: &InstanceIdentifier, text: &str| {
        let read =
            remote::read_below(&SCHEMA, parent, Content::Operational, text.as_bytes()).unwrap();
        assert!(read.findings.is_empty(), "{message}");
        read.value
    };
    let target = |url: &str| path_from_url(SCHEMA.root(), url).unwrap();
    let edits = match PushUpdate::read(message.as_bytes()).unwrap().unwrap().content {
        Pushed::Contents(text) => return *held = read(&InstanceIdentifier::default(), &text),
        Pushed::Changes(edits) => edits,
        Pushed::State(..) => return,
    };
    for edit in edits {
        let at = target(&edit.target);
        match &edit.value {
            Some(value) => remote::graft(held, &at, &read(&at.parent().unwrap(), value)).unwrap(),
            None if edit.operation == "delete" => _ = held.remove(&at).unwrap(),
            None => assert_eq!(edit.operation, "move"),
        }
        if let Some(place) = edit.place {
            let point = edit.point.as_deref().map(target);
            remote::place(held, &at, place.parse().unwrap(), point.as_ref()).unwrap();
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_receiver_holds_what_a_filtered_read_returns() {
    let mut updates = 0;
    for seed in 0..24 {
        let mut random = Rng::with_seed(seed);
        let (server, root) =
            start(Limits::new().with_receiver_queue(if seed % 4 == 0 { 500 } else { 1 << 20 }));
        let mut receivers = Vec::new();
        for _ in 0..16 {
            let datastore = random
                .choice([
                    Datastore::Running,
                    Datastore::Operational,
                    Datastore::Operational,
                    Datastore::Candidate,
                ])
                .unwrap();
            let (kind, text) = match random.u8(..4) {
                0 => (
                    "subtree",
                    format!("<net xmlns='urn:net'>{}</net>", pick(&mut random, SUBTREES, ';')),
                ),
                _ => ("xpath", pick(&mut random, XPATHS, ';').replace("/*", "/net:*")),
            };
            let filter = if kind == "xpath" {
                Filter::xpath(&text)
            } else {
                Filter::subtree(AnyData::from_xml(&text).unwrap())
            };
            let terms = format!(
                "<y:datastore>ds:{}</y:datastore><y:datastore-{kind}-filter>{text}</y:datastore-{kind}-filter>\
                 <y:on-change><y:dampening-period>{}</y:dampening-period></y:on-change>",
                datastore.identity().name(),
                random.u8(..2) * 50,
            );
            let session = server.session(User::new(if random.bool() { "root" } else { "guest" }));
            establish(&session, &terms).await;
            receivers.push((
                session,
                Read::new(datastore).query(Query::new().filter(filter)),
                Tree::new(&SCHEMA),
                terms,
            ));
        }
        for round in 0..15 {
            for _ in 0..random.u8(1..6) {
                let datastore =
                    if random.u8(..12) == 0 { Datastore::Candidate } else { Datastore::Running };
                _ = match random.u8(..12) {
                    0 => root.update(&Datastore::Running, |tree| hide(&mut random, tree)).await,
                    1 => server
                        .datastores()
                        .push(|state| state.remove(any_node(&mut random, STATE)).map(drop)),
                    2..5 => server.datastores().push(|state| {
                        let mut tree = Tree::new(&SCHEMA);
                        put(&mut tree, &pick(&mut random, STATE, ' '), random.u8(..3))?;
                        state.merge(&tree)
                    }),
                    _ => {
                        root.update(&datastore, |tree| {
                            edit(&mut random, tree);
                            Ok(())
                        })
                        .await
                    }
                };
            }
            // Past the time after which a full queue suspends, and then past a dampening period.
            for _ in 0..3 {
                tokio::time::sleep(Duration::from_secs(2)).await;
                for (session, _, held, _) in &mut receivers {
                    for message in drain(session).await {
                        apply(held, &message);
                        updates += 1;
                    }
                }
            }
            for (session, read, held, terms) in &receivers {
                let difference = held.diff(&session.read(read.clone()).await.unwrap()).unwrap();
                assert!(
                    difference.is_empty(),
                    "seed {seed}, round {round}, {session:?}, {terms}:\n{difference}"
                );
            }
        }
    }
    assert!(updates > 1000, "{updates}");
}
