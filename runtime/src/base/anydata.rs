//! The content of anydata and anyxml nodes. The codec reads, writes and converts it.

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use super::error::Result;
use super::json::Json;
use super::kinds::Format;

/// The content of an `anydata` or `anyxml`, kept in the format that it came in.
///
/// Written in the other format, it is converted by the schema if it is data of the schema, and by
/// its structure if not. What that would lose is an error.
#[derive(Clone)]
pub struct AnyData(Arc<Inner>);

struct Inner {
    format: Format,
    written: OnceLock<Result<Written>>,
    data: Option<Box<dyn Unwritten>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Written {
    Xml(Fragment),
    Json(Json),
}

/// Data of a schema, which becomes text only if that is asked for.
pub(crate) trait Unwritten:
    Any + Send + Sync + std::panic::RefUnwindSafe + std::panic::UnwindSafe
{
    fn write(&self, format: Format) -> Result<Written>;
}

/// The content of an anydata or anyxml element.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Fragment {
    /// As it was written, but each top-level element declares the namespaces that it relies on.
    pub(crate) content: String,
    /// The element's attributes that are not annotations, such as a filter's `type` and `select`.
    pub(crate) attributes: Vec<(String, String)>,
    /// The prefixes that those attributes use, with their namespaces.
    pub(crate) prefixes: Vec<(String, String)>,
}

impl AnyData {
    pub(crate) fn of(written: Written) -> Self {
        match written {
            // No content is the same in both formats.
            Written::Json(Json::Object(members)) if members.is_empty() => Self::default(),
            _ => {
                let format =
                    if matches!(written, Written::Xml(_)) { Format::Xml } else { Format::Json };
                Self(Arc::new(Inner { format, written: Ok(written).into(), data: None }))
            }
        }
    }

    pub(crate) fn of_xml(fragment: Fragment) -> Self {
        Self::of(Written::Xml(fragment))
    }

    pub(crate) fn of_json(json: Json) -> Self {
        Self::of(Written::Json(json))
    }

    pub(crate) fn of_data(data: impl Unwritten, format: Format) -> Self {
        Self(Arc::new(Inner { format, written: OnceLock::new(), data: Some(Box::new(data)) }))
    }

    /// The format that it is in.
    pub fn format(&self) -> Format {
        self.0.format
    }

    pub(crate) fn data(&self) -> Option<&dyn Unwritten> {
        self.0.data.as_deref()
    }

    pub(crate) fn written(&self) -> Result<&Written> {
        let write = || {
            self.data()
                .map_or(Ok(Written::Xml(Fragment::default())), |data| data.write(self.format()))
        };
        self.0.written.get_or_init(write).as_ref().map_err(Clone::clone)
    }

    /// An attribute of an anyxml element that is no annotation, such as a filter's `select`.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let mut attributes = self.fragment()?.attributes.iter();
        attributes.find(|(found, _)| found == name).map(|(_, value)| value.as_str())
    }

    pub(crate) fn fragment(&self) -> Option<&Fragment> {
        if let Ok(Written::Xml(fragment)) = self.written() { Some(fragment) } else { None }
    }

    pub(crate) fn json(&self) -> Option<&Json> {
        if let Ok(Written::Json(json)) = self.written() { Some(json) } else { None }
    }
}

/// No content.
impl Default for AnyData {
    fn default() -> Self {
        Self::of_xml(Fragment::default())
    }
}

impl PartialEq for AnyData {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.written().is_ok_and(|own| other.written() == Ok(own))
    }
}

impl Eq for AnyData {}

impl Hash for AnyData {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.written().ok().hash(state);
    }
}
