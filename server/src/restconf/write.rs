//! Makes a change to a datastore, and answers it.

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::Response;
use yang_protocol::restconf::Media;
use yang_protocol::restconf::write_patch_status;
use yang_runtime::__private::Proposal;

use super::change::{Change, Method};
use super::conditions::{Conditions, Version};
use super::exchange::{Exchange, data, empty, with_header};
use super::failure::{Failure, Outcome};
use super::target::{Base, Target};
use crate::operations::{Caller, Saving, View};

pub(super) async fn edit(
    exchange: &Exchange,
    caller: &Caller,
    target: &Target,
    body: Option<(String, Media)>,
) -> Outcome<Response> {
    let (format, resource) = (exchange.format()?, &target.resource);
    let change = Change::of(exchange, resource, body)?;
    let saving = if target.base == Base::Data { Saving::Automatic } else { Saving::None };
    let condition = |view: &View<'_>| {
        if !change.finds(resource, view) {
            return Err(Failure::no_instance());
        }
        let conditions = Conditions::of(&exchange.head.headers);
        if conditions.restrict_writing() {
            conditions.check_write(&Version::of(resource, view)?)?;
        }
        Ok(view.shows(resource))
    };
    let written = caller.write_if((&target.datastore(), saving), &change.proposal, condition).await;
    let (existed, after) = match (written, &change.proposal) {
        (Ok(written), _) => written,
        (Err(failure), Proposal::Patch(_, patch)) => {
            let (status, report) = failure.patch_report(patch, exchange.server.schema(), format);
            return Ok(data(status, format, report));
        }
        (Err(failure), _) => return Err(failure),
    };
    let (response, changed) = match (&change.method, &change.proposal) {
        (Method::Delete, _) => return Ok(empty(StatusCode::NO_CONTENT)),
        (Method::Post(child), _) => {
            (with_header(empty(StatusCode::CREATED), LOCATION, &target.url_of(child)), child)
        }
        (Method::Put, _) if !existed => (empty(StatusCode::CREATED), resource),
        (_, Proposal::Patch(_, patch)) => {
            let report = write_patch_status(patch, None, exchange.server.schema(), format);
            (data(StatusCode::OK, format, report), resource)
        }
        _ => (empty(StatusCode::NO_CONTENT), resource),
    };
    Ok(Version::of(changed, &after)?.describe(response, format))
}
