//! Small changes to a large configuration, each validated.

use anyhow::{Result, ensure};
use pollster::block_on;
use yang_runtime::datastore::{Datastore, Datastores, Read, RedbStorage, Session};
use yang_runtime::{Filter, InstanceIdentifier, Query, Tree, Value};
use yang5::data::{DataDiffFlags, DataFormat, DataTree};

use super::libyang;
use super::model::Root;
use crate::answer::Answer;
use crate::inputs::{Router, interface_path, scratch};
use crate::measure::{median, timed};
use crate::outcome::{Figure, Outcome};

/// Our commits are too short to time in a few runs.
const MORE_RUNS: usize = 40;

const ROUTES: &str = "/ietf-routing:routing/control-plane-protocols\
    /control-plane-protocol[type='ietf-routing:static'][name='main']\
    /static-routes/ietf-ipv4-unicast-routing:ipv4/route";

enum Edit {
    Set { path: String, value: String },
    Delete { path: String },
}

/// A different interface each round, far from the last, so that it is in no cache.
fn some_interface(router: &Router, round: usize) -> String {
    format!("eth{}", round * 7919 % router.interfaces)
}

/// The edits of a round, and the figures that they count for. All interfaces of the router have
/// routes, so the one to delete is made first.
fn edits(router: &Router, round: usize) -> [(Option<Figure>, Edit); 4] {
    let set = |path, value: &str| Edit::Set { path, value: value.into() };
    let (used, spare) = (some_interface(router, round), interface_path(&format!("spare{round}")));
    let route = format!("{ROUTES}[destination-prefix='200.{}.{}.0/24']", round / 256, round % 256);
    [
        (
            Some(Figure::ChangeLeaf),
            set(format!("{}/description", interface_path(&used)), &format!("round {round}")),
        ),
        (Some(Figure::AddRoute), set(format!("{route}/next-hop/outgoing-interface"), &used)),
        (None, set(format!("{spare}/type"), "iana-if-type:ethernetCsmacd")),
        (Some(Figure::DeleteInterface), Edit::Delete { path: spare }),
    ]
}

#[derive(Default)]
struct Times(std::collections::BTreeMap<Figure, Vec<f64>>);

impl Times {
    fn take<T>(&mut self, figure: Option<Figure>, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let (seconds, result) = timed(work)?;
        figure.into_iter().for_each(|figure| self.0.entry(figure).or_default().push(seconds));
        Ok(result)
    }

    /// `answer` is the configuration after as many rounds as both sides make.
    fn into_outcome(self, answer: Option<Answer>) -> Outcome {
        Outcome {
            figures: self.0.into_iter().map(|(figure, all)| (figure, median(all))).collect(),
            answers: answer.map(|answer| (Figure::ChangeLeaf, answer)).into_iter().collect(),
        }
    }
}

/// It starts from text, as libyang does.
fn commit(session: &Session, edit: &Edit) -> Result<()> {
    let (Edit::Set { path, .. } | Edit::Delete { path }) = edit;
    let path: InstanceIdentifier = path.parse()?;
    Ok(block_on(session.update(&Datastore::Running, |tree| match edit {
        Edit::Set { value, .. } => tree.set_value(&path, Value::String(value.as_str().into())),
        Edit::Delete { .. } => tree.remove(&path).map(drop),
    }))?)
}

pub fn ours(router: &Router, runs: usize) -> Result<Outcome> {
    let tree = Tree::from_json(Root::schema(), router.json()?)?;
    let datastores = Datastores::builder(Root::schema()).initial(tree.clone()).open()?;
    let running = || datastores.snapshot().get(&Datastore::Running);
    let (session, mut times, mut compared) = (datastores.session(), Times::default(), None);
    for round in 0..runs * MORE_RUNS {
        let [(figure, leaf), others @ ..] = edits(router, round);
        times.take(figure, || commit(&session, &leaf))?;
        for (figure, edit) in others {
            times.take(figure, || commit(&session, &edit))?;
        }
        if round + 1 == runs {
            compared = Some(running()?);
        }
    }
    // These have rounds of their own: an old tree that is kept would spare a commit its freeing.
    for round in runs * MORE_RUNS..2 * runs * MORE_RUNS {
        let (before, [(_, leaf), ..]) = (running()?, edits(router, round));
        commit(&session, &leaf)?;
        let after = running()?;
        let diff = times.take(Some(Figure::Diff), || Ok(before.diff(&after)?))?;
        ensure!(diff.changes().len() == 1, "the diff is not the one leaf: {diff}");

        let path = interface_path(&some_interface(router, 2 * round));
        let query = Query::new().filter(Filter::xpath(&path));
        let read = Read::new(Datastore::Operational).query(query).with_origin();
        let get = || Ok(block_on(datastores.snapshot().read(&read))?.to_xml()?);
        let reply = times.take(Some(Figure::GetEntry), get)?;
        ensure!(reply.matches("<name>").count() == 1, "the reply is not the one entry: {reply}");
    }

    let folder = tempfile::tempdir_in(scratch("stores")?)?;
    let storage = RedbStorage::open(folder.path().join("router.redb"))?;
    let durable = Datastores::builder(Root::schema()).storage(storage).initial(tree).open()?;
    let session = durable.session();
    for round in 0..runs * MORE_RUNS {
        let [(_, leaf), ..] = edits(router, round);
        times.take(Some(Figure::DurableCommit), || commit(&session, &leaf))?;
    }
    let answer = compared.map(|tree| Answer::of_json(&tree.to_json()?));
    Ok(times.into_outcome(answer.transpose()?))
}

pub fn libyang(router: &Router, runs: usize) -> Result<Outcome> {
    let commit = |tree: &mut DataTree<'_>, edit: &Edit| {
        match edit {
            Edit::Set { path, value } => _ = tree.new_path(path, Some(value), false)?,
            Edit::Delete { path } => tree.remove(path)?,
        }
        libyang::validate(tree)
    };
    let (context, mut times) = (libyang::compile("router")?, Times::default());
    let mut tree = libyang::read(&context, &router.json()?, DataFormat::JSON)?;
    libyang::validate(&mut tree)?;
    for round in 0..runs {
        let (before, [(figure, leaf), others @ ..]) = (tree.duplicate()?, edits(router, round));
        times.take(figure, || commit(&mut tree, &leaf))?;
        times.take(Some(Figure::Diff), || Ok(before.diff(&tree, DataDiffFlags::empty())?))?;
        for (figure, edit) in others {
            times.take(figure, || commit(&mut tree, &edit))?;
        }
    }
    Ok(times.into_outcome(Some(libyang::answer(&tree)?)))
}
