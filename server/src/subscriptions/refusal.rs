//! The identities that say why (RFC 8640 section 7).

use yang_runtime::{Error, ErrorInfo, ErrorTag, QName, Value};

use super::{PUSH, SUBSCRIBED};

/// Why a request is refused, or a subscription is suspended or ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    DatastoreNotSubscribable,
    EncodingUnsupported,
    FilterUnavailable,
    FilterUnsupported,
    InsufficientResources,
    NoSuchSubscription,
    NoSuchSubscriptionResync,
    OnChangeSyncUnsupported,
    OnChangeUnsupported,
    PeriodUnsupported,
    SuspensionTimeout,
    UnchangingSelection,
    UnsupportableVolume,
}

impl Reason {
    /// The module and the name.
    pub(super) fn identity(self) -> (&'static str, &'static str) {
        match self {
            Self::DatastoreNotSubscribable => (PUSH, "datastore-not-subscribable"),
            Self::EncodingUnsupported => (SUBSCRIBED, "encoding-unsupported"),
            Self::FilterUnavailable => (SUBSCRIBED, "filter-unavailable"),
            Self::FilterUnsupported => (SUBSCRIBED, "filter-unsupported"),
            Self::InsufficientResources => (SUBSCRIBED, "insufficient-resources"),
            Self::NoSuchSubscription => (SUBSCRIBED, "no-such-subscription"),
            Self::NoSuchSubscriptionResync => (PUSH, "no-such-subscription-resync"),
            Self::OnChangeSyncUnsupported => (PUSH, "on-change-sync-unsupported"),
            Self::OnChangeUnsupported => (PUSH, "on-change-unsupported"),
            Self::PeriodUnsupported => (PUSH, "period-unsupported"),
            Self::SuspensionTimeout => (SUBSCRIBED, "suspension-timeout"),
            Self::UnchangingSelection => (PUSH, "unchanging-selection"),
            Self::UnsupportableVolume => (SUBSCRIBED, "unsupportable-volume"),
        }
    }

    pub(super) fn error(self, message: impl Into<String>) -> Error {
        let tag = match self {
            Self::InsufficientResources => ErrorTag::ResourceDenied,
            Self::OnChangeSyncUnsupported | Self::OnChangeUnsupported => {
                ErrorTag::OperationNotSupported
            }
            Self::UnchangingSelection => ErrorTag::OperationFailed,
            _ => ErrorTag::InvalidValue,
        };
        let (module, name) = self.identity();
        Error::new(tag, message).with_app_tag(format!("{module}:{name}"))
    }
}

/// A leaf of the structure that goes with a kind of request.
pub(super) fn hint(
    (is_modification, is_for_datastore): (bool, bool),
    leaf: &'static str,
    value: Value,
) -> ErrorInfo {
    let structure = QName::from_static(match (is_modification, is_for_datastore) {
        (false, false) => "ietf-subscribed-notifications:establish-subscription-stream-error-info",
        (true, false) => "ietf-subscribed-notifications:modify-subscription-stream-error-info",
        (false, true) => "ietf-yang-push:establish-subscription-datastore-error-info",
        (true, true) => "ietf-yang-push:modify-subscription-datastore-error-info",
    });
    ErrorInfo::Hint { structure, leaf, value }
}
