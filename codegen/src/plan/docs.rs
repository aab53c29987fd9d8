//! What the documentation of each item says.

use yang_schema::__private::methods::*;
use yang_schema::{Annotation, Builtin, Identity, Item, Module, Node, NodeKind, Type};

use super::Docs;

impl<'s> Docs<'s> {
    pub(crate) fn titled(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    fn fact(mut self, label: &'static str, text: Option<impl ToString>) -> Self {
        self.facts.extend(text.map(|text| (label, text.to_string())));
        self
    }

    /// The restrictions that the Rust type does not show.
    fn restrictions(self, ty: Type<'_>) -> Self {
        let is_length = matches!(ty.builtin(), Builtin::String | Builtin::Binary);
        let docs = self.fact(if is_length { "Length" } else { "Range" }, ty.range());
        let inherited = ty.base().map_or(0, |base| base.patterns().count());
        ty.patterns().skip(inherited).fold(docs, |docs, pattern| {
            docs.fact(
                if pattern.is_inverted() { "Must not match" } else { "Pattern" },
                Some(pattern),
            )
        })
    }

    pub(super) fn of_module(module: Module<'s>) -> Self {
        // The rest is mostly a licence.
        let first =
            |text: &'s str| text.split("\n\n").find(|part| !part.trim().is_empty()).unwrap_or(text);
        Self {
            description: module.description().map(first),
            ..Self::titled(format!("The module `{module}`."))
        }
    }

    pub(crate) fn of_step(node: Node<'s>) -> Self {
        Self {
            description: node.description(),
            ..Self::titled(format!("The {} `{}`.", node.kind(), node.instance_name()))
        }
    }

    pub(super) fn of_node(node: Node<'s>) -> Self {
        let title = format!("The {} `{}`.", node.kind(), node.instance_name());
        let defaults: Vec<_> = node.defaults().iter().map(ToString::to_string).collect();
        let docs = Self {
            title,
            description: node.description(),
            facts: Vec::new(),
            status: node.status(),
        };
        let docs = node
            .ty()
            .filter(|ty| ty.typedef().is_none() && ty.raw().restricts)
            .into_iter()
            .fold(docs, Self::restrictions);
        docs.fact("Presence", node.presence())
            .fact("Units", node.units())
            .fact("Default", (!defaults.is_empty()).then(|| defaults.join(", ")))
            .fact("Refers to", node.ty().and_then(Type::leafref).map(|leafref| leafref.path()))
            .fact(
                "Not checked",
                node.ty()
                    .and_then(Type::leafref)
                    .filter(|leafref| leafref.target().is_none())
                    .map(|_| "its target is not in the model"),
            )
            .fact("Reference", node.reference())
    }

    /// For the field of a node whose type has the whole documentation.
    pub(super) fn of_field(node: Node<'s>) -> Self {
        match node.kind() {
            NodeKind::Container | NodeKind::List | NodeKind::Choice => {
                Self { facts: Vec::new(), ..Self::of_node(node) }
            }
            _ => Self::of_node(node),
        }
    }

    pub(super) fn of_type(ty: Type<'s>) -> Self {
        let Some(typedef) = ty.typedef() else {
            return Self::titled(format!("A YANG `{}`.", ty.builtin()));
        };
        let title = format!("The typedef `{}`.", typedef.name());
        let docs = Self {
            title,
            description: typedef.description(),
            facts: Vec::new(),
            status: typedef.status(),
        };
        let docs = if ty.raw().restricts { docs.restrictions(ty) } else { docs };
        docs.fact("Units", typedef.units()).fact("Reference", typedef.reference())
    }

    pub(crate) fn of_item(item: Item<'s>) -> Self {
        let docs =
            Self { description: item.description(), status: item.status(), ..Self::default() };
        if item.description().is_some_and(|text| !text.trim().is_empty()) {
            docs
        } else {
            docs.fact("In YANG", Some(item.name()))
        }
    }

    pub(crate) fn of_identity(identity: Identity<'s>) -> Self {
        Self {
            description: identity.description(),
            status: identity.status(),
            ..Self::titled(format!("The identity `{identity}`."))
        }
    }

    pub(super) fn of_annotation(annotation: Annotation<'s>) -> Self {
        let title = format!("The annotation `{annotation}`, for `Annotations::get` and `set`.");
        Self {
            title,
            description: annotation.description(),
            facts: Vec::new(),
            status: annotation.status(),
        }
        .fact("Units", annotation.units())
    }
}
