//! How far configuration has been applied (draft-wilton-netconf-opstate-metadata).

/// What the application reports about a node and its descendants.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The change is under way. `<operational>` keeps what it had, also a node that was deleted.
    Applying,
    /// It is in effect.
    Applied,
    /// It is in effect as nearly as the device can manage.
    AppliedDeviation,
    /// A resource is missing, for this reason. `<operational>` does not have the node.
    Blocked(String),
    /// The change failed, for this reason. `<operational>` keeps what it had before.
    Failed(String),
}

/// The annotation `cfg-status`, and its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum CfgStatus {
    /// A change is under way.
    Applying,
    /// In effect as configured.
    Applied,
    /// In effect with another value.
    AppliedDeviation,
    /// A dynamic datastore's value wins.
    Overridden,
    /// Made by the device, not configured.
    SystemControlled,
    /// A resource is missing.
    Blocked,
    /// Not in effect, because of an error.
    Failed,
}

crate::__enumeration!(CfgStatus: Applying "applying", Applied "applied", AppliedDeviation "applied-deviation", Overridden "overridden", SystemControlled "system-controlled", Blocked "blocked", Failed "failed");

/// The annotation `cfg-status-reason`: why a node is blocked or has failed.
#[derive(Clone, Copy, Debug)]
pub enum CfgStatusReason {}

crate::__annotation!(CfgStatus: CfgStatus, "ietf-yang-opstate-metadata:cfg-status");
crate::__annotation!(CfgStatusReason: String, "ietf-yang-opstate-metadata:cfg-status-reason");

/// Which nodes a read returns, and which of them get a [`CfgStatus`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StatusMode {
    /// All nodes; those that are not applied are annotated.
    #[default]
    SelectivelyAnnotate,
    /// All nodes, annotated.
    AnnotateAll,
    /// Only the nodes that are not applied, annotated.
    AnnotatedDiff,
}

crate::__enumeration!(StatusMode: SelectivelyAnnotate "selectively-annotate", AnnotateAll "annotate-all", AnnotatedDiff "annotated-diff");

impl Status {
    pub(crate) fn annotation(&self) -> (CfgStatus, Option<&str>) {
        match self {
            Self::Applying => (CfgStatus::Applying, None),
            Self::Applied => (CfgStatus::Applied, None),
            Self::AppliedDeviation => (CfgStatus::AppliedDeviation, None),
            Self::Blocked(reason) => (CfgStatus::Blocked, Some(reason)),
            Self::Failed(reason) => (CfgStatus::Failed, Some(reason)),
        }
    }
}
