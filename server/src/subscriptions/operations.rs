//! The operations on subscriptions. They come here through the gate.

use std::sync::Arc;

use yang_runtime::__private::json_string;
use yang_runtime::schema::Node;
use yang_runtime::{Error, ErrorTag, Format, Reader, Result, Tree};

use super::refusal::Reason;
use super::subscription::{End, Id, Kind, Subscription};
use super::terms::{Draft, Parameters, Target, Trigger};
use super::{Outbox, PUSH, SUBSCRIBED, implements, worker};
use crate::session::Transport;
use crate::{Session, lock};

const OVER_RESTCONF: &str = "ietf-restconf-subscribed-notifications";

/// Whether this is the input of such an operation.
pub(crate) fn handles(input: Node<'_>) -> bool {
    let is_rpc = input.data_parent().is_some_and(|parent| parent.parent().is_none());
    is_rpc && [SUBSCRIBED, PUSH, "notifications"].contains(&input.module().name())
}

/// Returns the output. `format` is that of the request.
pub(crate) fn run(session: &Session, name: &str, request: &Tree, format: Format) -> Result<Tree> {
    let (server, input) = (session.server(), Parameters::of(request));
    let (publisher, mut output) = (&server.0.publisher, String::new());
    match name {
        "create-subscription" => create(session, &input, format)?,
        "establish-subscription" => output = establish(session, &input, format)?,
        "modify-subscription" => {
            let subscription = own(session, input.id(SUBSCRIBED)?, Reason::NoSuchSubscription)?;
            let terms =
                Draft::modified(session, &input, &subscription.terms())?.check(server, true)?;
            publisher.set_terms(&subscription, None, terms);
            // The filter that it names may have changed since that was read.
            subscription.post(|mail| (mail.has_new_terms, mail.has_new_filters) = (true, true));
        }
        "delete-subscription" => {
            let subscription = own(session, input.id(SUBSCRIBED)?, Reason::NoSuchSubscription)?;
            publisher.end(&subscription, End::Withdrawn);
        }
        "kill-subscription" => {
            let reason = Reason::NoSuchSubscription;
            let subscription = find(session, input.id(SUBSCRIBED)?, reason, |_| true)?;
            publisher.end(&subscription, End::Terminated(reason));
        }
        "resync-subscription" => {
            let subscription = own(session, input.id(PUSH)?, Reason::NoSuchSubscriptionResync)?;
            match &subscription.terms().target {
                Target::Datastore(_, Trigger::OnChange(terms)) if terms.has_sync => {
                    subscription.post(|mail| mail.wants_sync = true);
                }
                _ => {
                    let message = "that is for an on-change subscription with `sync-on-start`";
                    return Err(Reason::OnChangeSyncUnsupported.error(message));
                }
            }
        }
        _ => return Err(unsupported(&format!("the server has no `{name}`"))),
    }
    let output = match output.as_str() {
        "" => "{}".into(),
        members => format!(r#"{{"{SUBSCRIBED}:output":{{{members}}}}}"#),
    };
    Ok(Reader::new().reply_to(request)?.read_tree(output)?.value)
}

fn unsupported(message: &str) -> Error {
    Error::new(ErrorTag::OperationNotSupported, message)
}

fn find(
    session: &Session,
    id: Id,
    reason: Reason,
    is_fit: impl Fn(&Subscription) -> bool,
) -> Result<Arc<Subscription>> {
    let publisher = &session.server().0.publisher;
    let found = lock(&publisher.registry).all.get(&id).cloned();
    let found = found.filter(|one| !matches!(one.kind, Kind::Created(_)) && is_fit(one));
    found.ok_or_else(|| reason.error(format!("there is no subscription {}", id.0)))
}

/// One of this session, or over RESTCONF of this user (RFC 8640 section 5, RFC 8650 section 3.4).
fn own(session: &Session, id: Id, reason: Reason) -> Result<Arc<Subscription>> {
    find(session, id, reason, |one| match session.transport() {
        Transport::Restconf { .. } => {
            one.session().is_none() && one.user.name() == session.user().name()
        }
        _ => one.session() == Some(session.id()),
    })
}

/// Whether the session has a subscription of this kind.
fn has(session: &Session, kind: &Kind) -> bool {
    lock(&session.server().0.publisher.registry).all.values().any(|one| one.kind == *kind)
}

fn create(session: &Session, input: &Parameters<'_>, format: Format) -> Result<()> {
    if has(session, &Kind::Established(session.id())) {
        return Err(unsupported("the session has subscriptions of RFC 8639"));
    }
    if has(session, &Kind::Created(session.id())) {
        return Err(Error::new(ErrorTag::OperationFailed, "the session has a subscription"));
    }
    let draft = Draft::created(session.server(), input)?;
    start(session, Kind::Created(session.id()), (format, session.outbox().clone()), draft).map(drop)
}

/// Returns the members of the output, in JSON.
fn establish(session: &Session, input: &Parameters<'_>, format: Format) -> Result<String> {
    let server = session.server();
    if has(session, &Kind::Created(session.id())) {
        return Err(unsupported("the session has a subscription of RFC 5277"));
    }
    let transport = session.transport();
    let format = match input.text(SUBSCRIBED, "encoding").as_deref() {
        None => format,
        Some("ietf-subscribed-notifications:encode-xml") => Format::Xml,
        Some("ietf-subscribed-notifications:encode-json")
            if !matches!(transport, Transport::Netconf(_)) =>
        {
            Format::Json
        }
        Some(other) => {
            return Err(Reason::EncodingUnsupported.error(format!("this protocol has no {other}")));
        }
    };
    let (draft, mut members) = (Draft::established(session, input)?, String::new());
    if let Target::Stream(stream, Some(start)) = &draft.target {
        let earliest = stream.log.borrow().aged.unwrap_or(stream.created);
        if *start < earliest {
            members = format!(r#","replay-start-time-revision":"{earliest}""#);
        }
    }
    let (kind, outbox) = match transport {
        Transport::Restconf { base, .. } if implements(server.schema(), OVER_RESTCONF) => {
            let mut random = [0; 16];
            getrandom::fill(&mut random)
                .map_err(|_| Error::new(ErrorTag::OperationFailed, "no random numbers"))?;
            let token = format!("{:032x}", u128::from_be_bytes(random));
            let uri = format!("{base}/restconf/subscriptions/{token}");
            members += &format!(r#","{OVER_RESTCONF}:uri":{}"#, json_string(&uri));
            (Kind::Posted { uri, token }, Arc::new(Outbox::new(server.limits().receiver_queue())))
        }
        Transport::Restconf { .. } => return Err(unsupported("the server lacks RFC 8650")),
        _ => (Kind::Established(session.id()), session.outbox().clone()),
    };
    let id = start(session, kind, (format, outbox), draft)?;
    Ok(format!(r#""id":{}{members}"#, id.0))
}

fn start(session: &Session, kind: Kind, way: (Format, Arc<Outbox>), draft: Draft) -> Result<Id> {
    let (server, user) = (session.server(), session.user().clone());
    let subscription =
        server.0.publisher.register((kind, user), way, draft.check(server, false)?)?;
    // The session may have been killed meanwhile, and would not end this one.
    session
        .require_open()
        .inspect_err(|_| server.0.publisher.end(&subscription, End::Withdrawn))?;
    worker::start(server, subscription.clone());
    Ok(subscription.id)
}
