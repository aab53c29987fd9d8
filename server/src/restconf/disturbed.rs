//! The faults of a simulation.

use axum::response::{IntoResponse, Response};

use super::failure::Outcome;
use crate::simulation::Disturbance;

/// Marks a response in whose place the connection is to end.
#[derive(Clone)]
pub(super) struct Dropped;

pub(super) async fn serve(
    disturbance: Disturbance,
    work: impl Future<Output = Outcome<Response>>,
) -> Outcome<Response> {
    match disturbance {
        Disturbance::None => return work.await,
        Disturbance::DropRequest => {}
        Disturbance::DropReply => drop(work.await),
    }
    Ok(dropped())
}

pub(super) fn dropped() -> Response {
    axum::Extension(Dropped).into_response()
}
