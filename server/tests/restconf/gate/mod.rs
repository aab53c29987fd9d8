//! Properties of access control, over seeded random rules, data and requests.

mod random;

use fastrand::Rng;
use yang_runtime::datastore::{Datastore, Datastores, Read};
use yang_runtime::{ErrorTag, Query, Result, Tree, WithDefaults};
use yang_server::{Server, User};

use self::random::{Request, SCHEMA, pick};
use crate::client::Reply;
use crate::{Device, seeds};

impl Device {
    fn of_gate() -> Self {
        Self::of(Server::builder(Datastores::builder(&SCHEMA).startup(true).open().unwrap()))
    }

    fn load(&self, datastore: Datastore, tree: &Tree) {
        let session = self.server.datastores().session();
        self.runtime
            .block_on(session.update(&datastore, |old| Ok(std::mem::replace(old, tree.clone()))))
            .unwrap();
    }

    fn running(&self) -> String {
        self.server.datastores().snapshot().get(&Datastore::Running).unwrap().to_json().unwrap()
    }

    /// What the guest reads of `<running>`, whether or not it may run `get-config`.
    fn seen(&self, defaults: WithDefaults) -> Tree {
        let session = self.server.session(User::new("guest"));
        let read = Read::new(Datastore::Running).query(Query::new().with_defaults(defaults));
        self.runtime.block_on(session.read(read)).unwrap_or_else(|_| {
            let parameters = format!(
                "<datastore>ds:running</datastore><with-defaults>{defaults}</with-defaults>"
            );
            let reply = self.netconf(&format!("<get-data xmlns='{NMDA}'>{parameters}</get-data>"));
            reply.map_or(Tree::new(&SCHEMA), |data| Tree::from_xml(&SCHEMA, data).unwrap())
        })
    }

    fn netconf(&self, operation: &str) -> Result<String> {
        self.call(&self.server.session(User::new("guest")), operation)
    }

    fn restconf(&self, request: &Request) -> Reply {
        self.guest.send(&request.line, &[request.media], &request.body)
    }
}

const NMDA: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda";

#[test]
fn netconf_and_restconf_give_the_same_verdict() {
    let (device, mut counts) = (Device::of_gate(), [0; 3]);
    for (seed, mut rng) in seeds(60) {
        let start = random::configuration(&mut rng, true);
        for _ in 0..12 {
            device.load(Datastore::Running, &start);
            let request = random::request(&mut rng, &device.seen(WithDefaults::Explicit));
            let (netconf, after) = (device.netconf(&request.netconf), device.running());
            device.load(Datastore::Running, &start);
            let restconf = device.restconf(&request);
            let story = format!("seed {seed}: {start:?}\n{request:#?}\n{netconf:?}\n{restconf:?}");
            assert_eq!(device.running(), after, "{story}");
            let (kind, fitting) = match &netconf {
                Ok(data) if request.line.starts_with("GET") && !data.contains("</top>") => {
                    (0, 404..=404)
                }
                Ok(_) => (0, 200..=204),
                // What is not there for a user is refused before anything else.
                Err(error) if error.tag() == ErrorTag::AccessDenied => (1, 403..=404),
                Err(_) => (2, 400..=412),
            };
            assert!(fitting.contains(&restconf.status), "{story}");
            assert!(kind == 1 || restconf.status != 403, "{story}");
            counts[kind] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 30), "too few of a kind: {counts:?}");
}

/// Requests that only NETCONF has.
fn other_request(rng: &mut Rng, seen: &Tree) -> String {
    let (path, value) = (random::resource(rng).path().clone(), rng.u8(..3));
    let select = match rng.u8(..5) {
        0 => format!("/top/name[{path}]"),
        1 => format!("/top/name[{path} = {value}]"),
        2 => format!("/top/*[count(//*[not(self::shut)]) mod 3 = {value}]"),
        3 => format!("/top/item[{}] | /top/step[last()]", value + 1),
        _ => format!("deref(/top/best) | /top[contains(., '{value}')]/name"),
    };
    let data = |datastore, more: &str| {
        let filter = "<subtree-filter><top xmlns='urn:example:gate'/></subtree-filter>";
        format!(
            "<get-data xmlns='{NMDA}'><datastore>ds:{datastore}</datastore>{filter}{more}</get-data>"
        )
    };
    let copy = |source, target| {
        format!(
            "<copy-config><target><{target}/></target><source><{source}/></source></copy-config>"
        )
    };
    let edit = random::request(rng, seen).netconf;
    let option = pick(
        rng,
        &[
            "<test-option>test-only</test-option>",
            "<error-option>continue-on-error</error-option>",
            "<default-operation>replace</default-operation>",
        ],
    );
    match rng.u8(..10) {
        0 | 1 => format!(
            "<get-config><source><running/></source><filter type='xpath' select=\"{select}\"/></get-config>"
        ),
        2 => data("operational", &format!("<max-depth>{}</max-depth><with-origin/>", value + 1)),
        3 => data("running", &format!("<max-depth>{}</max-depth>", value + 1)),
        4 => format!(
            "<compare xmlns='urn:ietf:params:xml:ns:yang:ietf-nmda-compare'><source>ds:startup</source>\
             <target>ds:{}</target></compare>",
            pick(rng, &["running", "operational"])
        ),
        5 => format!("<fetch xmlns='urn:example:gate'><item>{value}</item></fetch>"),
        6 => [copy("startup", "running"), copy("running", "candidate"), "<commit/>".into()]
            [usize::from(value)]
        .clone(),
        7 => random::edit_config(option, seen),
        8 if edit.starts_with("<edit-config") && !edit.contains("default-operation") => {
            edit.replacen("<config>", &format!("{option}<config>"), 1)
        }
        _ => edit.replacen("<running/>", "<candidate/>", 1),
    }
}

#[test]
fn hidden_data_changes_no_reply_to_a_user_who_may_not_write() {
    let (device, mut twins) = (Device::of_gate(), 0);
    for (seed, mut rng) in seeds(60) {
        let one = random::configuration(&mut rng, false);
        let view = |tree: &Tree| {
            device.load(Datastore::Running, tree);
            [WithDefaults::Explicit, WithDefaults::ReportAll]
                .map(|mode| device.seen(mode).to_json().unwrap())
        };
        let (visible, seen) = (view(&one), device.seen(WithDefaults::Explicit));
        // With no way to read at all, the test cannot tell what is hidden.
        if device
            .netconf(&format!(
                "<get-data xmlns='{NMDA}'><datastore>ds:running</datastore></get-data>"
            ))
            .is_err()
        {
            continue;
        }
        let other = (0..40).fold(one.clone(), |tree, _| {
            Some(random::mutated(&mut rng, &tree))
                .filter(|new| view(new) == visible)
                .unwrap_or(tree)
        });
        twins += usize::from(!one.diff(&other).unwrap().is_empty());
        for _ in 0..10 {
            let (request, more) =
                (random::request(&mut rng, &seen), other_request(&mut rng, &seen));
            let [replies, others] = [&one, &other].map(|tree| {
                device.load(Datastore::Running, tree);
                let (before, restconf) = (device.running(), device.restconf(&request));
                let netconf = [&request.netconf, &more].map(|request| device.netconf(request));
                assert_eq!(device.running(), before, "seed {seed}: {request:#?}\n{more}");
                (netconf, restconf.status, restconf.header("etag").map(String::from), restconf.body)
            });
            assert_eq!(replies, others, "seed {seed}: {one:?}\n{other:?}\n{request:#?}\n{more}");
        }
        let startup = device.server.datastores().snapshot().get(&Datastore::Startup).unwrap();
        assert!(startup.is_empty(), "seed {seed}: the reader has saved {startup:?}");
    }
    assert!(twins > 30, "only {twins} pairs of stores differ");
}

/// The `yang-patch` that `compare` gives, and the edit of `datastore-diff`, are taken as they are.
#[test]
fn the_differences_that_the_server_reports_can_be_applied() {
    let (device, mut edits) = (Device::of_gate(), 0);
    let admin = device.server.session(User::new("admin"));
    let between = |text: &str, start: &str, end: &str| {
        text.find(start)
            .zip(text.rfind(end))
            .map(|(from, to)| text[from..to + end.len()].to_owned())
    };
    for (seed, mut rng) in seeds(60) {
        let source = random::configuration(&mut rng, true);
        let target = (0..8).fold(source.clone(), |tree, _| random::mutated(&mut rng, &tree));
        let start = || {
            device.load(Datastore::Running, &source);
            device.load(Datastore::Candidate, &target);
        };
        start();
        let compare = "<compare xmlns='urn:ietf:params:xml:ns:yang:ietf-nmda-compare'>\
                       <source>ds:running</source><target>ds:candidate</target></compare>";
        let reply = device.call(&admin, compare).unwrap();
        let patch = between(&reply, "<yang-patch", "</yang-patch>").unwrap();
        edits += patch.matches("<edit>").count();
        let namespace = "<yang-patch xmlns='urn:ietf:params:xml:ns:yang:ietf-nmda-compare'";
        let patch = patch.replacen("<yang-patch", namespace, 1);
        device
            .admin
            .send("PATCH data", &["Content-Type: application/yang-patch+xml"], &patch)
            .is(200);
        assert_eq!(device.running(), target.to_json().unwrap(), "seed {seed}: {source:?}\n{patch}");

        start();
        let diff = "<datastore-diff xmlns='urn:ietf:params:xml:ns:yang:ietf-netconf-ds-diff'>\
                    <source><candidate/></source><target><running/></target></datastore-diff>";
        let edit =
            between(&device.call(&admin, diff).unwrap(), "<top", "</top>").unwrap_or_default();
        let request = format!(
            "<edit-config><target><running/></target><config>{edit}</config></edit-config>"
        );
        device.call(&admin, &request).unwrap();
        assert!(
            edit.is_empty() || device.running() == target.to_json().unwrap(),
            "seed {seed}: {edit}"
        );
    }
    assert!(edits > 100, "only {edits} edits");
}
