//! JSON without a schema. Numbers keep their digits, and members their order.

/// How deep content without a schema may nest. Modelled data is bounded by its schema.
pub(crate) const MAX_DEPTH: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Json {
    Null,
    Boolean(bool),
    Number(String),
    String(String),
    Array(Vec<Json>),
    Object(Vec<(String, Json)>),
}

impl Json {
    /// Whether it is `[null]`, the value of type `empty`.
    pub(crate) fn is_empty_value(&self) -> bool {
        matches!(self, Self::Array(elements) if *elements == [Self::Null])
    }
}
