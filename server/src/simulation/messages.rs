//! Replies to RPCs and actions, and notifications.

use std::collections::BTreeSet;
use std::sync::Arc;

use yang_runtime::datastore::Transaction;
use yang_runtime::schema::NodeKind;
use yang_runtime::{
    AnyData, Call, Content, Error, ErrorTag, InstanceIdentifier, Reader, Result, Schema, Trail,
    Tree,
};

use super::applying::{Changed, configuration};
use super::model::Root;
use super::model::cargo_yang_simulation::notify;
use super::model::cargo_yang_simulation::simulation::{self, reply::Answer};
use super::rules::{Compiled, Rule, Rules, refusal, text};
use super::selector::{Reference, Selector, lineage, step};
use super::{MODULE, Simulator, invalid, pause};
use crate::Server;
use crate::offload::offload;
use crate::operations::is_built_in;

pub(super) struct Reply {
    selector: Selector,
}

fn output_text(source: &simulation::Reply) -> String {
    let output =
        if let Some(Answer::Output(output)) = &source.answer { Some(output) } else { None };
    let text = output.map(AnyData::text).filter(|text| !text.trim().is_empty());
    text.map_or("{}".into(), Into::into)
}

impl Compiled for Reply {
    type Source = simulation::Reply;

    fn new(source: &Self::Source, schema: &Arc<Schema>) -> Result<Self> {
        let selector = Selector::new(text(&source.path), schema)?;
        let node = selector.node();
        if node.kind() != NodeKind::Input {
            return Err(invalid(format!("{node} is no RPC or action")));
        }
        if is_built_in(node) || node.module().name() == MODULE {
            return Err(invalid("the server answers that operation itself: use a `fault`"));
        }
        if !matches!(source.answer, Some(Answer::Error(_))) {
            let url: String =
                lineage(node).iter().map(|node| format!("/{}", node.qname())).collect();
            Reader::new()
                .at(schema, &format!("{url}/output"))?
                .validate(output_text(source), None)?;
        }
        Ok(Self { selector })
    }
}

pub(super) struct Notification {
    tree: Tree,
    after_change: Option<Selector>,
    fields: Vec<(InstanceIdentifier, Reference)>,
}

fn read_notification(content: &AnyData, schema: &Arc<Schema>) -> Result<Tree> {
    let reader = Reader::new().content(Content::Notification);
    Ok(reader.read_tree(schema, content.text().as_bytes())?.value)
}

impl Compiled for Notification {
    type Source = simulation::Notification;

    fn new(source: &Self::Source, schema: &Arc<Schema>) -> Result<Self> {
        let tree = read_notification(&source.content.clone().unwrap_or_default(), schema)?;
        let top = Trail::of_message(&tree).unwrap_or_default();
        let node = top.node().filter(|node| node.kind() == NodeKind::Notification);
        let node = node.ok_or_else(|| invalid("the content is not one notification"))?;
        crate::subscriptions::require_event(node)?;
        let after_change = source.after_change.as_ref().map(|path| configuration(path, schema));
        let (after_change, mut fields) = (after_change.transpose()?, Vec::new());
        for field in &source.field {
            let mut leaves = node.data_children().filter(|leaf| leaf.kind() == NodeKind::Leaf);
            let leaf = leaves.find(|leaf| leaf.name() == field.name);
            let leaf =
                leaf.ok_or_else(|| invalid(format!("{node} has no leaf `{}`", field.name)))?;
            let changed =
                after_change.as_ref().ok_or_else(|| invalid("a field needs `after-change`"))?;
            let reference = Reference::new(text(&field.from), changed.node())?;
            fields.push((top.path().join(step(leaf)), reference));
        }
        // What the fields fill in is checked when it is sent.
        let is_filled = |fault: &Error| fields.iter().any(|(leaf, _)| fault.path() == Some(leaf));
        let faults = tree.validate(Content::Notification).err().into_iter().flat_map(Error::split);
        Error::gather(faults.filter(|fault| !is_filled(fault)))?;
        Ok(Self { tree, after_change, fields })
    }
}

impl Notification {
    fn about(&self, instance: &InstanceIdentifier, configuration: &Tree) -> Result<Tree> {
        let mut tree = self.tree.clone();
        for (leaf, reference) in &self.fields {
            let Some(value) = reference.value(configuration, instance) else { continue };
            tree.set_value(leaf, yang_runtime::Value::String(value.to_string().into()))?;
        }
        Ok(tree)
    }
}

impl Rules {
    fn notification(&self, name: &str) -> Result<&Arc<Rule<Notification>>> {
        let missing =
            || Error::new(ErrorTag::DataMissing, format!("there is no notification `{name}`"));
        self.notifications.iter().find(|rule| rule.source.name == name).ok_or_else(missing)
    }
}

/// A rule, and the notifications that are due by it.
type Batch = (Arc<Rule<Notification>>, Vec<Result<Tree>>);

impl Simulator {
    /// Sends notifications in this order, each after the delay of its rule.
    fn send(&self, all: Vec<Batch>) {
        let Some(server) = self.server().filter(|_| !all.is_empty()) else { return };
        self.runtime.spawn(offload(async move {
            for (rule, trees) in all {
                pause(rule.source.delay).await;
                for tree in trees {
                    if let Err(error) = async { server.notify_tree(tree?).await }.await {
                        let (rule, tag) = (&rule.source.name, error.tag());
                        tracing::warn!(rule, %tag, "a notification is invalid now, and was not sent");
                    }
                }
            }
        }));
    }

    pub(super) fn tell_of_changes(&self, transaction: &Transaction<Root>, rules: &Rules) {
        let (before, after) = (transaction.before(), transaction.after());
        let changed = std::cell::LazyCell::new(|| Changed::by(transaction));
        for rule in rules.notifications.iter().filter(|_| transaction.author().is_some()) {
            let Some(selector) = &rule.after_change else { continue };
            let deleted = selector.instances(before).filter(|path| !after.contains(path));
            let all: BTreeSet<_> = selector.instances(after).chain(deleted).collect();
            let about = |path| rule.about(path, if after.contains(path) { after } else { before });
            let trees: Vec<_> =
                all.iter().filter(|path| changed.touches(path)).map(about).collect();
            if !trees.is_empty() {
                self.send(vec![(rule.clone(), trees)]);
            }
        }
    }
}

/// The output of an operation that the server does not answer itself: by a rule, or by a handler.
pub(crate) async fn answer(server: &Server, call: Call, request: Tree) -> Result<Tree> {
    let Some(simulator) = server.0.simulator.get() else {
        return server.0.handlers.dispatch(call, request).await;
    };
    let rules = simulator.rules();
    let output = |text: &str| Ok(Reader::new().reply_to(&request)?.read_tree(text)?.value);
    if let Some((_, notify::Input { notification, .. })) = request.message()? {
        let tree = match notification {
            notify::input::Notification::Name(name) => rules.notification(&name)?.tree.clone(),
            notify::input::Notification::Content(content) => {
                read_notification(&content, server.schema())?
            }
        };
        return server.notify_tree(tree).await.and_then(|()| output("{}"));
    }
    let fits = |rule: &&Arc<Rule<Reply>>| rule.selector.instances(&request).next().is_some();
    let Some(rule) = rules.replies.iter().find(fits) else {
        return server.0.handlers.dispatch(call, request).await;
    };
    pause(rule.source.delay).await;
    let following = rule.source.notify.iter().filter_map(|name| rules.notification(name).ok());
    simulator.send(following.map(|rule| (rule.clone(), vec![Ok(rule.tree.clone())])).collect());
    match &rule.source.answer {
        Some(Answer::Error(error)) => Err(refusal(error)),
        _ => output(&output_text(&rule.source)),
    }
}
