//! What a subscriber has asked for, read from its request and checked.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::Instant;
use yang_runtime::__private::follow::{Scope, pulled};
use yang_runtime::datastore::Datastore;
use yang_runtime::schema::{Predicate, Step};
use yang_runtime::{
    AnyData, Error, ErrorInfo, ErrorTag, Filter, InstanceIdentifier, QName, Query, Result, Trail,
    Tree, Value,
};

use super::refusal::{Reason, hint};
use super::streams::{NETCONF, Stream};
use super::subscription::Id;
use super::{Moment, PUSH, SUBSCRIBED};
use crate::{Server, Session, User};

pub(super) struct Terms {
    pub(super) target: Target,
    pub(super) selection: Selection,
    /// The name of the configured filter that `selection` comes from.
    pub(super) filter_name: Option<String>,
    pub(super) stop: Option<(Moment, Instant)>,
    pub(super) query: Option<Query>,
    pub(super) scope: Scope,
}

#[derive(Clone)]
pub(super) enum Target {
    /// With the time that a replay starts at.
    Stream(Arc<Stream>, Option<Moment>),
    Datastore(Datastore, Trigger),
}

#[derive(Clone, PartialEq)]
pub(super) enum Trigger {
    Periodic { period: Duration, anchor: Option<Moment> },
    OnChange(OnChange),
}

#[derive(Clone, PartialEq)]
pub(super) struct OnChange {
    pub(super) dampening: Duration,
    pub(super) has_sync: bool,
    /// Names of operations of a YANG Patch.
    pub(super) excluded: Vec<&'static str>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Selection {
    All,
    Subtree(AnyData),
    XPath(String),
    /// The `<filter>` of RFC 5277.
    Element(AnyData),
}

/// The children of one instance. One that the schema lacks is absent.
pub(super) struct Parameters<'t> {
    tree: &'t Tree,
    path: InstanceIdentifier,
}

impl<'t> Parameters<'t> {
    pub(super) fn of(request: &'t Tree) -> Self {
        Self { tree: request, path: Trail::of_message(request).unwrap_or_default().path() }
    }

    fn step(&self, module: &str, name: &str, predicate: Predicate) -> Option<Self> {
        let name: QName = format!("{module}:{name}").parse().ok()?;
        let path = self.path.join(Step::new(name, predicate));
        self.tree.contains(&path).then_some(Self { tree: self.tree, path })
    }

    fn child(&self, module: &str, name: &str) -> Option<Self> {
        self.step(module, name, Predicate::None)
    }

    pub(super) fn text(&self, module: &str, name: &str) -> Option<String> {
        Some(self.tree.value(self.child(module, name)?.path).ok()??.to_string())
    }

    fn number(&self, module: &str, name: &str) -> Option<u32> {
        self.text(module, name)?.parse().ok()
    }

    pub(super) fn id(&self, module: &str) -> Result<Id> {
        self.number(module, "id").map_or_else(|| missing("id"), |number| Ok(Id(number)))
    }

    fn time(&self, module: &str, name: &str) -> Result<Option<Moment>> {
        self.text(module, name).as_deref().map(Moment::parse).transpose()
    }

    fn centiseconds(&self, name: &str) -> Option<Duration> {
        self.number(PUSH, name).map(|count| Duration::from_millis(u64::from(count) * 10))
    }

    fn anydata(&self, module: &str, name: &str) -> Option<AnyData> {
        self.tree.anydata(self.child(module, name)?.path).ok()?
    }

    fn selection(&self, target: &Target) -> Option<Selection> {
        let (module, word) = target.words();
        let subtree = self.anydata(module, &format!("{word}-subtree-filter"));
        let xpath = self.text(module, &format!("{word}-xpath-filter"));
        subtree.map(Selection::Subtree).or(xpath.map(Selection::XPath))
    }

    fn filter_name(&self) -> Option<String> {
        self.text(SUBSCRIBED, "stream-filter-name").or(self.text(PUSH, "selection-filter-ref"))
    }

    fn trigger(&self) -> Result<Option<Trigger>> {
        if let Some(own) = self.child(PUSH, "periodic") {
            let period = own.centiseconds("period").map_or_else(|| missing("period"), Ok)?;
            return Ok(Some(Trigger::Periodic { period, anchor: own.time(PUSH, "anchor-time")? }));
        }
        let Some(own) = self.child(PUSH, "on-change") else { return Ok(None) };
        let is_excluded = |kind: &&str| {
            let entry = Predicate::Value(Value::String((*kind).into()));
            own.step(PUSH, "excluded-change", entry).is_some()
        };
        let kinds = ["create", "delete", "insert", "move", "replace"];
        Ok(Some(Trigger::OnChange(OnChange {
            dampening: own.centiseconds("dampening-period").unwrap_or_default(),
            has_sync: own.text(PUSH, "sync-on-start").is_none_or(|text| text == "true"),
            excluded: kinds.into_iter().filter(is_excluded).collect(),
        })))
    }

    fn datastore(&self) -> Result<Option<Datastore>> {
        let identity = self.text(PUSH, "datastore").map(crate::convert).transpose()?;
        Ok(identity.map(Datastore::from_identity))
    }
}

impl Target {
    /// The module of its parameters, and the word that those of filters start with.
    pub(super) fn words(&self) -> (&'static str, &'static str) {
        match self {
            Self::Stream(..) => (SUBSCRIBED, "stream"),
            Self::Datastore(..) => (PUSH, "datastore"),
        }
    }

    /// What `/filters` has under a name, if the user may read that (RFC 8639 section 2.7.3).
    pub(super) fn configured_filter(
        &self,
        server: &Server,
        user: &User,
        name: &str,
    ) -> Option<Selection> {
        let snapshot = server.datastores().snapshot();
        let intended = snapshot.get(&Datastore::Intended).ok()?;
        let root = Parameters { tree: &intended, path: InstanceIdentifier::default() };
        let (list, key) = match self {
            Self::Stream(..) => ("stream-filter", "name"),
            Self::Datastore(..) => ("selection-filter", "filter-id"),
        };
        let keys = Predicate::Keys(vec![(key.into(), Value::String(name.into()))]);
        let (module, word) = self.words();
        let entry = root.child(SUBSCRIBED, "filters")?.step(module, list, keys)?;
        let content = |kind: &str| entry.child(module, &format!("{word}-{kind}-filter"));
        let content = content("subtree").or_else(|| content("xpath"));
        let policy = server.0.access.policy(&snapshot, user);
        let is_readable = policy.sees_path(&content.as_ref().unwrap_or(&entry).path);
        is_readable.then(|| entry.selection(self).unwrap_or(Selection::All))
    }
}

fn refuse<T>(tag: ErrorTag, element: &str, message: &str) -> Result<T> {
    Err(Error::new(tag, message).with_info(ErrorInfo::BadElement(element.into())))
}

fn missing<T>(element: &str) -> Result<T> {
    refuse(ErrorTag::MissingElement, element, &format!("the request has no `{element}`"))
}

fn stream(server: &Server, name: &str) -> Result<Arc<Stream>> {
    match server.0.publisher.streams.find(name) {
        Some(stream) => Ok(stream.clone()),
        None => refuse(ErrorTag::InvalidValue, "stream", &format!("there is no stream {name:?}")),
    }
}

/// Terms that have not been checked yet.
pub(super) struct Draft {
    pub(super) target: Target,
    pub(super) selection: Selection,
    pub(super) filter_name: Option<String>,
    pub(super) stop: Option<(Moment, Instant)>,
}

impl Draft {
    /// Of `create-subscription` (RFC 5277 section 2.1.1).
    pub(super) fn created(server: &Server, input: &Parameters<'_>) -> Result<Self> {
        const MODULE: &str = "notifications";
        let stream = stream(server, input.text(MODULE, "stream").as_deref().unwrap_or(NETCONF))?;
        let (start, stop) = (input.time(MODULE, "startTime")?, input.time(MODULE, "stopTime")?);
        match (start, stop) {
            (None, Some(_)) => {
                refuse(ErrorTag::MissingElement, "startTime", "a stop time needs a start time")
            }
            (Some(start), _) if start > Moment::now() => {
                refuse(ErrorTag::BadElement, "startTime", "the start time has not come yet")
            }
            (Some(start), Some(stop)) if stop <= start => {
                refuse(ErrorTag::BadElement, "stopTime", "the stop time is not after the start")
            }
            _ => Ok(Self {
                target: Target::Stream(stream, start),
                selection: input
                    .anydata(MODULE, "filter")
                    .map_or(Selection::All, Selection::Element),
                filter_name: None,
                stop: stop.map(|stop| (stop, stop.instant())),
            }),
        }
    }

    /// Of `establish-subscription`.
    pub(super) fn established(session: &Session, input: &Parameters<'_>) -> Result<Self> {
        let (server, start) = (session.server(), input.time(SUBSCRIBED, "replay-start-time")?);
        let target = match (input.text(SUBSCRIBED, "stream"), input.datastore()?, input.trigger()?)
        {
            _ if start.is_some_and(|start| start > Moment::now()) => {
                let message = "a replay has to start in the past";
                return refuse(ErrorTag::InvalidValue, "replay-start-time", message);
            }
            (Some(name), None, None) => Target::Stream(stream(server, &name)?, start),
            (None, Some(datastore), Some(trigger)) => Target::Datastore(datastore, trigger),
            (None, Some(_), None) => {
                let message = "a subscription to a datastore needs `periodic` or `on-change`";
                return refuse(ErrorTag::MissingElement, "update-trigger", message);
            }
            (Some(_), ..) => {
                let message = "`periodic` and `on-change` are for a datastore, not for a stream";
                return refuse(ErrorTag::InvalidValue, "stream", message);
            }
            (None, None, _) => {
                let message = "a subscription needs a `stream` or a `datastore`";
                return refuse(ErrorTag::MissingElement, "target", message);
            }
        };
        Self { target, selection: Selection::All, filter_name: None, stop: None }
            .with_common(session, input)
    }

    /// Of `modify-subscription`. What that leaves out stays as it is.
    pub(super) fn modified(session: &Session, input: &Parameters<'_>, old: &Terms) -> Result<Self> {
        let (mut draft, datastore, trigger) = (old.draft(), input.datastore()?, input.trigger()?);
        let has_stream_filter =
            ["stream-filter-name", "stream-subtree-filter", "stream-xpath-filter"]
                .iter()
                .any(|name| input.child(SUBSCRIBED, name).is_some());
        let is_same_target = match &draft.target {
            Target::Stream(..) => datastore.is_none() && trigger.is_none(),
            Target::Datastore(own, _) => {
                !has_stream_filter && datastore.is_none_or(|new| new == *own)
            }
        };
        if !is_same_target {
            return refuse(
                ErrorTag::InvalidValue,
                "target",
                "the target of a subscription cannot change",
            );
        }
        match (&mut draft.target, trigger) {
            (_, None) => {}
            (Target::Datastore(_, Trigger::OnChange(own)), Some(Trigger::OnChange(new))) => {
                own.dampening = new.dampening;
            }
            (
                Target::Datastore(_, Trigger::Periodic { period, anchor }),
                Some(Trigger::Periodic { period: new, anchor: new_anchor }),
            ) => (*period, *anchor) = (new, new_anchor.or(*anchor)),
            _ => {
                let message = "a subscription stays periodic or on-change, as it was established";
                return refuse(ErrorTag::InvalidValue, "update-trigger", message);
            }
        }
        draft.with_common(session, input)
    }

    /// Takes the filter and the stop time.
    fn with_common(mut self, session: &Session, input: &Parameters<'_>) -> Result<Self> {
        if let Some(name) = input.filter_name() {
            let lacking =
                || Reason::FilterUnsupported.error(format!("there is no filter {name:?}"));
            let found = self.target.configured_filter(session.server(), session.user(), &name);
            self.selection = found.ok_or_else(lacking)?;
            self.filter_name = Some(name);
        } else if let Some(selection) = input.selection(&self.target) {
            (self.selection, self.filter_name) = (selection, None);
        }
        if let Some(stop) = input.time(SUBSCRIBED, "stop-time")? {
            let start = if let Target::Stream(_, start) = self.target { start } else { None };
            if stop <= start.unwrap_or_else(Moment::now) {
                let message = "the stop time is not after the start of the subscription";
                return refuse(ErrorTag::InvalidValue, "stop-time", message);
            }
            self.stop = Some((stop, stop.instant()));
        }
        Ok(self)
    }

    pub(super) fn check(self, server: &Server, is_modification: bool) -> Result<Terms> {
        let Self { target, selection, filter_name, stop } = self;
        let (schema, limits) = (server.schema(), server.limits());
        let is_for_datastore = matches!(target, Target::Datastore(..));
        let hint = |leaf, value| hint((is_modification, is_for_datastore), leaf, value);
        let unfit = |error: Error| match selection {
            Selection::Element(_) => error,
            _ => (Reason::FilterUnsupported.error(error.message()))
                .with_info(hint("filter-failure-hint", Value::String(error.message().into()))),
        };
        let filter = match selection.clone() {
            Selection::All => None,
            Selection::Subtree(content) => Some(Filter::subtree(content)),
            Selection::XPath(text) => Some(Filter::xpath(text)),
            Selection::Element(element) => Some(Filter::of_element(element)?),
        };
        let filter = filter.map(|own| if is_for_datastore { own } else { own.into_condition() });
        let scope = Scope::of(schema, filter.as_ref(), limits.xpath_work()).map_err(unfit)?;
        let query = filter.map(|filter| Query::new().filter(filter).max_work(limits.xpath_work()));
        match &target {
            Target::Datastore(own, _) if !server.datastores().datastores().contains(own) => {
                return Err(Reason::DatastoreNotSubscribable.error(format!("there is no {own}")));
            }
            Target::Datastore(_, Trigger::Periodic { period, .. })
                if period.as_millis() / 10 < super::state::shortest_period(limits).into() =>
            {
                let least = super::state::shortest_period(limits);
                let message = format!("the shortest period is {least} hundredths of a second");
                let error = Reason::PeriodUnsupported.error(message);
                return Err(error.with_info(hint("period-hint", Value::Uint32(least))));
            }
            Target::Datastore(Datastore::Operational, Trigger::OnChange(_)) => {
                let is_state = |pattern: &InstanceIdentifier| {
                    let node = Trail::new(schema, pattern).ok().and_then(|trail| trail.node());
                    node.is_some_and(|node| node.is_state())
                };
                let providers = pulled(&server.datastores().snapshot());
                if scope.lies_within(&providers) && scope.patterns().all(is_state) {
                    let message =
                        "this state is only worked out when it is read: subscribe periodically";
                    // Each operation has its own identities (RFC 8640 section 7).
                    let reason = match is_modification {
                        true => Reason::UnchangingSelection,
                        false => Reason::OnChangeUnsupported,
                    };
                    return Err(reason.error(message));
                }
            }
            _ => {}
        }
        Ok(Terms { target, selection, filter_name, stop, query, scope })
    }
}

impl Terms {
    pub(super) fn draft(&self) -> Draft {
        let (target, selection) = (self.target.clone(), self.selection.clone());
        Draft { target, selection, filter_name: self.filter_name.clone(), stop: self.stop }
    }
}
