//! The schema that generated code carries, and what its types ask of it.
#![allow(missing_docs)]

use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{NodeId, TypeId};
use yang_schema::{Node, QName, Schema, Type, Value, ValueError};

use super::binding::Bindings;
use crate::base::scalar::{Lent, Scalar};

pub struct Model {
    encoded: &'static [u8],
    own: OnceLock<(Arc<Schema>, Arc<Bindings>)>,
    /// The other schemas that the types have been used with.
    others: Mutex<Vec<(Weak<Schema>, Arc<Bindings>)>>,
}

/// The node that a struct was generated from; for a shared struct, the first of them.
#[derive(Clone, Copy)]
pub struct Place {
    /// A constant cannot point to a static that changes.
    pub model: fn() -> &'static Model,
    pub node: usize,
    pub is_shared: bool,
}

impl Place {
    pub(crate) fn model(self) -> &'static Model {
        (self.model)()
    }

    pub(crate) fn node(self) -> Node<'static> {
        NodeId::new(self.node).of(self.model().schema())
    }
}

impl Model {
    pub const fn new(encoded: &'static [u8]) -> Self {
        Self { encoded, own: OnceLock::new(), others: Mutex::new(Vec::new()) }
    }

    fn own(&self) -> &(Arc<Schema>, Arc<Bindings>) {
        self.own.get_or_init(|| {
            // The versions were compared at compile time, so only edited generated code gets here.
            let schema = Schema::decode(self.encoded).unwrap_or_else(|error| panic!("{error}"));
            let bindings = Arc::new(Bindings::new(&schema));
            (Arc::new(schema), bindings)
        })
    }

    pub fn schema(&self) -> &Arc<Schema> {
        &self.own().0
    }

    pub(super) fn bindings(&self) -> &Bindings {
        &self.own().1
    }

    pub(super) fn bindings_for(&self, schema: &Arc<Schema>) -> Arc<Bindings> {
        if let Some((_, bindings)) = self.own.get().filter(|(own, _)| Arc::ptr_eq(own, schema)) {
            return bindings.clone();
        }
        let mut others = self.others.lock().unwrap_or_else(PoisonError::into_inner);
        others.retain(|(known, _)| known.strong_count() > 0);
        if let Some((_, bindings)) =
            others.iter().find(|(known, _)| known.as_ptr() == Arc::as_ptr(schema))
        {
            return bindings.clone();
        }
        let bindings = Arc::new(Bindings::new(schema));
        others.push((Arc::downgrade(schema), bindings.clone()));
        bindings
    }

    fn ty(&self, ty: usize) -> Type<'_> {
        TypeId::new(ty).of(self.schema())
    }

    pub fn check<T: Scalar>(&self, ty: usize, value: Lent<'_>) -> Result<T, ValueError> {
        let ty = self.ty(ty);
        convert(ty.check(&value.value_in(ty)?)?)
    }

    pub fn parse<T: Scalar>(&self, ty: usize, text: &str) -> Result<T, ValueError> {
        convert(self.ty(ty).parse(text)?)
    }

    /// The member of a union that a value belongs to.
    pub fn member(&self, ty: usize, value: &Value) -> Option<usize> {
        self.ty(ty).member_of(value)
    }

    /// The entries of a leaf-list, or else its defaults.
    pub fn or_defaults<T: Scalar>(&self, entries: &[T], node: usize) -> Vec<T> {
        let defaults = NodeId::new(node).of(self.schema()).defaults().iter().cloned();
        if entries.is_empty() {
            defaults.filter_map(T::from_value).collect()
        } else {
            entries.to_vec()
        }
    }

    /// The value of a leaf, or else its default.
    pub fn or_default<T: Scalar>(&self, value: &Option<T>, node: usize) -> T {
        value.clone().unwrap_or_else(|| self.default(node))
    }

    /// The default of a leaf.
    pub fn default<T: Scalar>(&self, node: usize) -> T {
        let default = NodeId::new(node).of(self.schema()).defaults().first();
        default.cloned().and_then(T::from_value).unwrap_or_else(T::placeholder)
    }

    /// `bases` are those of the value's type, which an unknown identity is taken to derive from.
    pub fn derived_from(&self, name: &QName, bases: &[&str], base: &QName) -> bool {
        let schema = self.schema();
        match (schema.identity(name), schema.identity(base)) {
            (Some(identity), Some(base)) => identity.derived_from(base),
            (None, Some(base)) => {
                let mut known =
                    bases.iter().filter_map(|name| schema.identity(&name.parse().ok()?));
                known.any(|known| known == base || known.derived_from(base))
            }
            (_, None) => false,
        }
    }
}

fn convert<T: Scalar>(value: Value) -> Result<T, ValueError> {
    T::from_value(value)
        .ok_or_else(|| ValueError::new("RFC 7950 9", "the generated type cannot hold this value"))
}
