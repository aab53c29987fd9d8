//! The `<filter>` element of NETCONF (RFC 6241 sections 6.1 and 8.9).

use super::Filter;
use crate::base::anydata::AnyData;
use crate::base::error::{Error, ErrorInfo, ErrorTag, Result};

impl Filter {
    /// The filter that a `<filter>` stands for, by its `type` and `select` attributes.
    ///
    /// # Errors
    ///
    /// If its type is unknown, or is `xpath` without a `select`.
    pub fn of_element(filter: AnyData) -> Result<Self> {
        let refuse = |tag, attribute: &str, message: &str| {
            Err(Error::new(tag, message)
                .with_info(ErrorInfo::BadAttribute(attribute.into()))
                .with_info(ErrorInfo::BadElement("filter".into())))
        };
        match (filter.attribute("type"), filter.attribute("select")) {
            (Some("xpath") | None, Some(select)) => {
                let prefixes = filter.fragment().into_iter().flat_map(|xml| &xml.prefixes);
                Ok(prefixes.fold(Self::xpath(select), |xpath, (prefix, namespace)| {
                    xpath.namespace(prefix, namespace)
                }))
            }
            (Some("xpath"), None) => {
                refuse(ErrorTag::MissingAttribute, "select", "an XPath filter needs `select`")
            }
            (Some("subtree") | None, _) => Ok(Self::subtree(filter)),
            _ => refuse(ErrorTag::BadAttribute, "type", "a filter is of type `subtree` or `xpath`"),
        }
    }
}
