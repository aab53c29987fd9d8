//! RPCs and actions (RFC 8040 section 3.6).

use axum::http::StatusCode;
use axum::response::Response;
use yang_protocol::__private::child;
use yang_protocol::restconf::Media;
use yang_protocol::restconf::Resource;
use yang_runtime::schema::{Node, Predicate, Step};
use yang_runtime::{Error, ErrorTag, Format, InstanceIdentifier, Tree};

use super::exchange::{Exchange, data, empty};
use super::failure::{Failure, Outcome};
use super::media;

/// Whether an operation is pointless in a session that ends with its request, or is served by
/// NETCONF's listener.
pub(super) fn is_for_netconf(operation: Node<'_>) -> bool {
    operation.mounted_in().is_none()
        && matches!(
            (operation.module().name(), operation.instance_name()),
            ("ietf-netconf", "lock" | "unlock" | "close-session")
                | ("ietf-netconf-monitoring", "get-schema")
                | ("notifications", "create-subscription")
        )
}

/// Whether the end of the session would roll a commit back at once.
fn is_fleeting_commit(operation: &Resource, request: &Tree) -> bool {
    let has = |name| {
        child(operation.node(), name).is_some_and(|leaf| {
            request.contains(operation.path().join(Step::new(leaf.qname(), Predicate::None)))
        })
    };
    operation.node().qname().as_str() == "ietf-netconf:commit"
        && has("confirmed")
        && !has("persist")
}

/// The output of `get-schema`.
#[cfg(feature = "netconf")]
fn module_text(text: &str, format: Format) -> String {
    use yang_protocol::__private::{Item, Module};
    let module =
        Module("ietf-netconf-monitoring", "urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring");
    let output = Item::container("output", vec![Item::text("data", text)]).of(module);
    output.write(yang_protocol::standard::Root::schema(), format)
}

pub(super) async fn invoke(
    exchange: &Exchange,
    operation: &Resource,
    body: Option<(String, Media)>,
) -> Outcome<Response> {
    let format = exchange.parameters(&[]).and(exchange.format())?;
    let sent_as = body.as_ref().map_or(format, |(_, media)| media.format());
    let request = match body {
        Some((text, Media::Data(format))) => operation.read(&text, format)?,
        Some(_) => return Err(media::unsupported()),
        None => operation.read("", Format::Json)?,
    };
    #[cfg(feature = "netconf")]
    if let Some(schemas) = exchange.server.0.netconf.get().map(|common| common.schemas())
        && operation.node().qname().as_str() == "ietf-netconf-monitoring:get-schema"
    {
        exchange.session.may_execute(&request)?;
        return Ok(data(StatusCode::OK, format, module_text(schemas.answer(&request)?, format)));
    }
    if is_for_netconf(operation.node()) || is_fleeting_commit(operation, &request) {
        let message = "only a NETCONF session can do this";
        return Err(Error::new(ErrorTag::OperationNotSupported, message).into());
    }
    let disturbance = exchange.session.disturb(&request).await?;
    super::disturbed::serve(disturbance, call(exchange, operation, request, (sent_as, format)))
        .await
}

async fn call(
    exchange: &Exchange,
    operation: &Resource,
    request: Tree,
    (sent_as, format): (Format, Format),
) -> Outcome<Response> {
    // A subscription has the encoding of its request, and all its operations answer with 200.
    let is_about_subscription = crate::subscriptions::handles(operation.node());
    let encoding = if is_about_subscription { sent_as } else { format };
    let reply = exchange.session.call_as(request, encoding).await.map_err(|error| {
        // An action's instance is missing.
        let is_on_the_way = |path: &InstanceIdentifier| {
            path != operation.path() && operation.path().steps().starts_with(path.steps())
        };
        match error.tag() {
            ErrorTag::DataMissing if error.path().is_some_and(is_on_the_way) => {
                Failure::no_instance()
            }
            _ => error.into(),
        }
    })?;
    Ok(match operation.write_output(&reply, format)? {
        Some(output) => data(StatusCode::OK, format, output),
        None if is_about_subscription => empty(StatusCode::OK),
        None => empty(StatusCode::NO_CONTENT),
    })
}
