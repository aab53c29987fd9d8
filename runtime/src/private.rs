pub use yang_schema::Text;

pub use crate::base::macros::parse_enum;
pub use crate::base::scalar::{Buffer, Lent, Spelling};
pub use crate::by_path::*;
pub use crate::codec::text::decode;
pub use crate::datastore::builder::seeded;
pub use crate::datastore::follow;
pub use crate::datastore::guards::{GuardedDatastores, GuardedRead, combiner};
pub use crate::datastore::operational::derived::{
    Configuration, Derived, derive, overlay, supplied,
};
pub use crate::datastore::operational::mounted::provide_in_each;
pub use crate::diff::audit::is_displaced;
pub use crate::document::with_positions;
pub use crate::edit::{Named, Proposal};
pub use crate::query::filter::compile_xpath;
pub use crate::query::reply::{for_reply, reply_content};
pub use crate::typed::access::{self, Access};
pub use crate::typed::dispatch::route;
pub use crate::typed::fields::{
    Cases, Field, FieldMut, Member, debug, debug_choice, equal, equal_choices,
};
pub use crate::typed::macros::{bit_names, identity, lend_identity, parse_bits};
pub use crate::typed::model::{Model, Place};
pub use crate::typed::path::{key_at, steps, subtree_filter};
#[cfg(feature = "serde")]
pub use crate::typed::serde::{deserialize, serde, serialize};
pub use crate::typed::table::{Column, NoDrop, Probe, Shape, Shaped, blank, clone};
pub use crate::validate::update_counted;
pub use crate::{
    __annotation as annotation, __bits as bits, __case as case, __choice as choice, __data as data,
    __entry as entry, __enumeration as enumeration, __identityref as identityref, __input as input,
    __newtype as newtype, __path as path, __root as root, __union as union,
};

/// Whether code from this version of the generator works with this runtime.
pub const fn is_version(generator: &str) -> bool {
    generator.as_bytes().eq_ignore_ascii_case(env!("CARGO_PKG_VERSION").as_bytes())
}

/// The tag that has this name on the wire.
pub fn error_tag(name: &str) -> Option<crate::base::error::ErrorTag> {
    crate::base::error::ErrorTag::named(name)
}
