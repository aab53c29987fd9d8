//! Serde support for every generated struct: it looks to serde as its JSON document does.
#![allow(missing_docs)]

use std::fmt;

pub use ::serde;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{self, Serialize, Serializer};

use super::Data;
use crate::base::json::Json;
use crate::base::kinds::Layout;

pub fn serialize<T: Data, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    let json = value.to_json().and_then(|text| Json::parse(&text).map_err(|(error, _)| error));
    json.map_err(ser::Error::custom)?.serialize(serializer)
}

pub fn deserialize<'de, T: Data, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::from_json(Json::deserialize(deserializer)?.to_text(Layout::Compact)).map_err(|error| {
        // Positions would be those of a text that the user has never seen.
        let each = error.all().map(|fault| {
            format!("{}: {}", fault.path().cloned().unwrap_or_default(), fault.message())
        });
        de::Error::custom(each.collect::<Vec<_>>().join("; "))
    })
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Boolean(value) => serializer.serialize_bool(*value),
            Self::Number(digits) => match (digits.parse(), digits.parse()) {
                (Ok(number), _) => serializer.serialize_u64(number),
                (_, Ok(number)) => serializer.serialize_i64(number),
                _ => serializer.serialize_f64(digits.parse().map_err(ser::Error::custom)?),
            },
            Self::String(text) => serializer.serialize_str(text),
            Self::Array(elements) => serializer.collect_seq(elements),
            Self::Object(members) => {
                serializer.collect_map(members.iter().map(|(name, value)| (name, value)))
            }
        }
    }
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(JsonVisitor)
    }
}

struct JsonVisitor;

macro_rules! scalars {
    ($($method:ident($ty:ty) $variant:ident $convert:path;)*) => {$(
        fn $method<E>(self, value: $ty) -> Result<Json, E> {
            Ok(Json::$variant($convert(&value)))
        }
    )*};
}

impl<'de> Visitor<'de> for JsonVisitor {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("data in the shape of RFC 7951")
    }

    scalars! {
        visit_bool(bool) Boolean Clone::clone;
        visit_i64(i64) Number ToString::to_string;
        visit_u64(u64) Number ToString::to_string;
        visit_f64(f64) Number ToString::to_string;
        visit_str(&str) String ToString::to_string;
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_none<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<Json, A::Error> {
        std::iter::from_fn(|| elements.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Json::Array)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Json, A::Error> {
        std::iter::from_fn(|| members.next_entry().transpose())
            .collect::<Result<_, _>>()
            .map(Json::Object)
    }
}
