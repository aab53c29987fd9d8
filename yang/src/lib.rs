//! The YANG modules that `cargo yang` finds without a search path.
//!
//! Each that has been published compiles to the same schema as the module of its name and revision.

/// A bundled module.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Module {
    /// The module's name.
    pub name: &'static str,
    /// The date of its latest `revision` statement.
    pub revision: &'static str,
    /// Its YANG text.
    pub text: &'static str,
}

macro_rules! bundle {
    ($($name:literal @ $revision:literal,)*) => {
        &[$(Module {
            name: $name,
            revision: $revision,
            text: include_str!(concat!("../modules/", $name, "@", $revision, ".yang")),
        }),*]
    };
}

/// Every bundled module, by name and then by revision.
pub const MODULES: &[Module] = bundle! {
    "cargo-yang-compare-dampening" @ "2026-12-20",
    "cargo-yang-inactive" @ "2026-12-20",
    "cargo-yang-simulation" @ "2026-12-24",
    "cargo-yang-templates" @ "2026-12-20",
    "ietf-datastores" @ "2018-02-14",
    "ietf-factory-default" @ "2020-08-31",
    "ietf-inet-types" @ "2013-07-15",
    "ietf-interfaces" @ "2018-02-20",
    "ietf-ip" @ "2018-02-22",
    "ietf-netconf" @ "2011-06-01",
    "ietf-netconf-acm" @ "2018-02-14",
    "ietf-netconf-datastores" @ "2017-08-24",
    "ietf-netconf-ds-diff" @ "2021-11-29",
    "ietf-netconf-monitoring" @ "2010-10-04",
    "ietf-netconf-nmda" @ "2019-01-07",
    "ietf-netconf-notifications" @ "2012-02-06",
    "ietf-netconf-with-applied-cfg-metadata" @ "2016-07-06",
    "ietf-netconf-with-defaults" @ "2011-06-01",
    "ietf-network-instance" @ "2019-01-21",
    "ietf-nmda-compare" @ "2017-10-30",
    "ietf-nmda-compare" @ "2021-12-10",
    "ietf-notification-capabilities" @ "2022-02-17",
    "ietf-origin" @ "2018-02-14",
    "ietf-restconf" @ "2017-01-26",
    "ietf-restconf-monitoring" @ "2017-01-26",
    "ietf-restconf-subscribed-notifications" @ "2019-11-17",
    "ietf-subscribed-notifications" @ "2019-09-09",
    "ietf-system-capabilities" @ "2022-02-17",
    "ietf-system-datastore" @ "2026-01-22",
    "ietf-yang-library" @ "2019-01-04",
    "ietf-yang-metadata" @ "2016-08-05",
    "ietf-yang-opstate-metadata" @ "2016-07-06",
    "ietf-yang-patch" @ "2017-02-22",
    "ietf-yang-push" @ "2019-09-09",
    "ietf-yang-schema-mount" @ "2019-01-14",
    "ietf-yang-structure-ext" @ "2020-06-17",
    "ietf-yang-types" @ "2013-07-15",
    "nc-notifications" @ "2008-07-14",
    "notifications" @ "2008-07-14",
};

/// What the compiler and the server agree on. It changes from version to version.
#[doc(hidden)]
pub mod __private {
    /// The modules of RFCs that `yang-server` serves beside those of a device.
    pub const SERVER_MODULES: &[&str] = &[
        "ietf-datastores",
        "ietf-netconf",
        "ietf-netconf-acm",
        "ietf-netconf-monitoring",
        "ietf-netconf-nmda",
        "ietf-netconf-with-defaults",
        "ietf-nmda-compare",
        "ietf-origin",
        "ietf-restconf-monitoring",
        "ietf-yang-library",
        "nc-notifications",
        "notifications",
    ];

    /// Those that it serves for Internet-Drafts.
    pub const SERVER_DRAFTS: &[&str] = &[
        "cargo-yang-compare-dampening",
        "ietf-netconf-datastores",
        "ietf-netconf-ds-diff",
        "ietf-netconf-with-applied-cfg-metadata",
        "ietf-yang-opstate-metadata",
    ];

    /// The module of RFC 8639.
    pub const SUBSCRIBED: &str = "ietf-subscribed-notifications";

    /// Those that it serves for subscriptions, and for its own events.
    pub const SERVER_SUBSCRIPTIONS: &[&str] = &[
        "ietf-netconf-notifications",
        "ietf-notification-capabilities",
        "ietf-restconf-subscribed-notifications",
        SUBSCRIBED,
        "ietf-system-capabilities",
        "ietf-yang-push",
    ];

    /// The features of [`SUBSCRIBED`] that `yang-server` serves.
    pub const SUBSCRIBED_FEATURES: &[&str] =
        &["encode-json", "encode-xml", "replay", "subtree", "xpath"];

    /// The features of `ietf-netconf` that `yang-server` serves: all but `url`.
    pub const SERVER_FEATURES: &[&str] = &[
        "candidate",
        "confirmed-commit",
        "rollback-on-error",
        "startup",
        "validate",
        "writable-running",
        "xpath",
    ];
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_table_lists_every_file() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/modules");
        assert_eq!(std::fs::read_dir(folder).unwrap().count(), super::MODULES.len());
    }
}
