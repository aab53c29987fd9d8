//! The structs and enums of nodes.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};
use yang_schema::{Node, NodeKind, Value};

use super::{Emitter, docs, ident, number};
use crate::plan::{Docs, Field, Holds, KeyType, RustType, Struct};

/// The traits that the runtime's macros implement, or that a node's type may do by hand.
const IMPLEMENTED: &str = "Debug PartialEq Default";

/// The name by which a field finds its node: as in JSON.
fn member_name(node: Node<'_>) -> String {
    let is_inherited = node.data_parent().is_some_and(|parent| parent.module() == node.module());
    if is_inherited { node.instance_name().into() } else { node.qname().to_string() }
}

/// The variant of the runtime's `Field` that gives access to it.
fn kind(field: &Field<'_>, is_variant: bool) -> Ident {
    ident(match (&field.holds, field.is_required) {
        (Holds::Empty, _) if is_variant => "Unit",
        (Holds::Leaf(_) | Holds::Empty, true) => "Required",
        (Holds::Leaf(_), false) => "Leaf",
        (Holds::Empty, false) => "Flag",
        (Holds::LeafList(_), _) => "LeafList",
        (Holds::Any, true) => "RequiredAny",
        (Holds::Any, false) => "Any",
        (Holds::Container(..), _) if field.is_optional() => "Presence",
        (Holds::Container(..) | Holds::Case(_), _) => "Container",
        (Holds::List(_) | Holds::Keyless(_), _) => "List",
        (Holds::Choice(..), true) => "RequiredChoice",
        (Holds::Choice(..), false) => "Choice",
    })
}

impl<'s> Emitter<'_, 's> {
    /// What a field holds when it is there.
    fn held(&self, holds: &Holds) -> TokenStream {
        match holds {
            Holds::Leaf(ty) => self.ty(ty),
            Holds::Empty => quote!(()),
            Holds::LeafList(ty) => self.vec(self.ty(ty)),
            Holds::Any => quote!(::yang_runtime::AnyData),
            Holds::Container(named, _) | Holds::Choice(named, _) | Holds::Case(named) => {
                self.named(named)
            }
            Holds::Keyless(entry) => self.vec(self.named(entry)),
            Holds::List(entry) => {
                let entry = self.named(entry);
                quote!(::yang_runtime::List<#entry>)
            }
        }
    }

    fn field(&self, field: &Field<'s>) -> TokenStream {
        let (name, docs, held) =
            (ident(&field.name), docs::attributes(&field.docs), self.held(&field.holds));
        let option = self.prelude("option", "Option");
        match field.holds {
            Holds::Empty if !field.is_required => quote!(#docs pub #name: bool),
            _ if field.is_optional() => quote!(#docs pub #name: #option<#held>),
            _ => quote!(#docs pub #name: #held),
        }
    }

    /// The table that the runtime's macros make accessors from.
    fn members(&self, fields: &[Field<'s>], is_variant: bool) -> TokenStream {
        let rows = fields.iter().enumerate().map(|(at, field)| {
            let (at, name, kind, yang) =
                (number(at), ident(&field.name), kind(field, is_variant), member_name(field.node));
            let group = matches!(field.holds, Holds::Choice(..) | Holds::Case(_))
                .then(|| self.held(&field.holds))
                .into_iter();
            quote!(#at #name: #kind #yang #([#group])*)
        });
        quote!(#(#rows),*)
    }

    pub(super) fn structure(&self, name: &Ident, structure: &Struct<'s>) -> TokenStream {
        let Struct { node, fields, is_shared, .. } = structure;
        let (declarations, members) =
            (fields.iter().map(|field| self.field(field)), self.members(fields, false));
        let (path, id, getters) =
            (ident(&structure.path_struct), number(node.id().index()), self.getters(name, fields));
        let needs_placeholders = fields.iter().any(|field| field.is_required);
        let derive =
            self.derive(if needs_placeholders { "Clone" } else { "Clone Default" }, IMPLEMENTED);
        let default = needs_placeholders.then(|| self.default(name, fields));
        let root = (node.kind() == NodeKind::Root)
            .then(|| quote!(::yang_runtime::__private::root!(#name, #path, __MODEL);));
        let (entry, steps) = (self.entry(name, structure), self.path(name, &path, structure));
        quote! {
            #derive
            pub struct #name {
                #(#declarations,)*
                /// The annotations of this node, and of the leaves in it.
                pub annotations: ::yang_runtime::Annotations,
            }
            #default
            #getters
            ::yang_runtime::__private::data!(#name, #path, __MODEL[#id], shared: #is_shared; #members);
            #entry
            #root
            #steps
        }
    }

    fn default(&self, name: &Ident, fields: &[Field<'s>]) -> TokenStream {
        let default = self.prelude("default", "Default");
        let values = fields.iter().map(|field| {
            let name = ident(&field.name);
            match (&field.holds, field.is_required) {
                (Holds::Choice(..), true) => {
                    quote!(#name: ::yang_runtime::__private::Cases::new(0))
                }
                (_, true) => quote!(#name: ::yang_runtime::Scalar::placeholder()),
                _ => quote!(#name: #default::default()),
            }
        });
        quote! {
            impl #default for #name {
                fn default() -> Self {
                    Self { #(#values,)* annotations: #default::default() }
                }
            }
        }
    }

    fn getters(&self, name: &Ident, fields: &[Field<'s>]) -> Option<TokenStream> {
        let getter = |field: &Field<'s>| {
            let (method, name) = (ident(field.getter.as_ref()?), ident(&field.name));
            let (held, id) = (self.held(&field.holds), number(field.node.id().index()));
            let (result, body) = match (&field.holds, field.node.defaults().first()) {
                (Holds::Leaf(RustType::String), Some(Value::String(text))) => {
                    let text = text.as_str();
                    (quote!(&str), quote!(self.#name.as_deref().unwrap_or(#text)))
                }
                (Holds::Leaf(RustType::Primitive(_)), Some(default)) => {
                    let literal = match default.as_integer() {
                        Some(integer) => Literal::i128_unsuffixed(integer).into_token_stream(),
                        None => (*default == Value::Boolean(true)).into_token_stream(),
                    };
                    (held, quote!(self.#name.unwrap_or(#literal)))
                }
                (Holds::LeafList(_), _) => (held, quote!(__MODEL.or_defaults(&self.#name, #id))),
                (Holds::Choice(_, Some((variant, content))), _) => {
                    let (variant, id) = (ident(variant), number(content.index()));
                    let is_leaf = content.of(self.plan.schema).kind() == NodeKind::Leaf;
                    let value = if is_leaf {
                        quote!(__MODEL.default(#id))
                    } else {
                        quote!(::std::default::Default::default())
                    };
                    (
                        held.clone(),
                        quote!(self.#name.clone().unwrap_or_else(|| #held::#variant(#value))),
                    )
                }
                _ => (held, quote!(__MODEL.or_default(&self.#name, #id))),
            };
            let docs = docs::attributes(&Docs {
                status: field.docs.status,
                ..Docs::titled(format!("`{}`, or else its default.", field.node.name()))
            });
            Some(quote!(#docs #[inline] pub fn #method(&self) -> #result { #body }))
        };
        let getters: Vec<_> = fields.iter().filter_map(getter).collect();
        (!getters.is_empty()).then(|| quote!(impl #name { #(#getters)* }))
    }

    fn entry(
        &self,
        name: &Ident,
        Struct { node, fields, key_struct, .. }: &Struct<'s>,
    ) -> Option<TokenStream> {
        let (keys, by_user) = (&fields[..node.keys().len()], node.is_ordered_by_user());
        let (names, first) =
            (keys.iter().map(|key| ident(&key.name)), self.held(&keys.first()?.holds));
        let key = match key_struct.as_deref().map(ident) {
            Some(key_struct) => quote!(#key_struct { #(#names),* }),
            None => quote!(#(#names)*: #first),
        };
        Some(quote!(::yang_runtime::__private::entry!(#name, ordered_by_user: #by_user, #key);))
    }

    fn path(&self, name: &Ident, path: &Ident, structure: &Struct<'s>) -> TokenStream {
        let steps = structure.steps.iter().map(|(method, node, holds)| {
            let (method, yang, held) = (ident(method), member_name(*node), self.held(holds));
            let step = match holds {
                Holds::Container(_, path) => {
                    let path = self.named(path);
                    return quote!(#method: container #yang -> #path);
                }
                Holds::LeafList(_) => "leaf_list",
                Holds::Any => "any",
                Holds::List(_) => "list",
                Holds::Keyless(_) => "keyless",
                _ => "leaf",
            };
            let step = ident(step);
            quote!(#method: #step #yang -> ::yang_runtime::Path<#held>)
        });
        let doc =
            format!(" The path to a [`{name}`](struct@{name}), with a method for each child.");
        quote! {
            #[doc = #doc]
            #[derive(Clone, Debug)]
            pub struct #path(::yang_runtime::Path<#name>);
            ::yang_runtime::__private::path!(#path, #name; #(#steps),*);
        }
    }

    pub(super) fn case(&self, name: &Ident, fields: &[Field<'s>]) -> TokenStream {
        let (declarations, members) =
            (fields.iter().map(|field| self.field(field)), self.members(fields, false));
        let (derive, getters) =
            (self.derive("Clone Default", IMPLEMENTED), self.getters(name, fields));
        quote! {
            #derive
            pub struct #name { #(#declarations),* }
            #getters
            ::yang_runtime::__private::case!(#name; #members);
        }
    }

    pub(super) fn choice(&self, name: &Ident, variants: &[Field<'s>]) -> TokenStream {
        let declarations = variants.iter().map(|variant| {
            let (name, docs, held) =
                (ident(&variant.name), docs::attributes(&variant.docs), self.held(&variant.holds));
            if matches!(variant.holds, Holds::Empty) {
                quote!(#docs #name)
            } else {
                quote!(#docs #name(#held))
            }
        });
        let (derive, members) = (self.derive("Clone", IMPLEMENTED), self.members(variants, true));
        quote! {
            #derive
            pub enum #name { #(#declarations),* }
            ::yang_runtime::__private::choice!(#name; #members);
        }
    }

    pub(super) fn keys(&self, name: &Ident, keys: &[(String, KeyType)]) -> TokenStream {
        let fields = keys.iter().map(|(name, ty)| {
            let (doc, name) = (format!(" The key `{name}`."), ident(name));
            let ty = match ty {
                KeyType::Leaf(ty) => self.ty(ty),
                KeyType::Of(entry) => {
                    let entry = self.named(entry);
                    quote!(<#entry as ::yang_runtime::Entry>::Key)
                }
            };
            quote!(#[doc = #doc] pub #name: #ty)
        });
        let derive = self.derive("Clone Debug PartialEq Eq PartialOrd Ord Hash", "Default");
        quote!(#derive pub struct #name { #(#fields),* })
    }
}
