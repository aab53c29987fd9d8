//! The structs and enums of nodes.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};
use yang_schema::__private::methods::*;
use yang_schema::{Node, NodeKind, Value};

use super::{Emitter, docs, ident, number, quoted, spelt};
use crate::plan::{Docs, Field, Holds, KeyType, RustType, Struct};

/// The traits that the runtime's macros implement, or that a node's type may do by hand.
const IMPLEMENTED: &str = "Clone Debug PartialEq Default";

/// The name by which a field finds its node: as in JSON.
fn member_name(node: Node<'_>) -> String {
    let is_inherited = node.data_parent().is_some_and(|parent| parent.module() == node.module());
    if is_inherited { node.instance_name().into() } else { node.qname().to_string() }
}

/// The runtime's name for this kind of field.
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
        (Holds::List(_), _) => "List",
        (Holds::Keyless(_), _) => "Keyless",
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

    /// A row of the table that the runtime's macros make accessors from. Inside a choice, it names
    /// the type that has the next level.
    fn member(&self, field: &Field<'s>, is_variant: bool, is_in_choice: bool) -> String {
        let (name, kind, yang) =
            (ident(&field.name), kind(field, is_variant), quoted(&member_name(field.node)));
        match field.holds {
            Holds::Choice(..) | Holds::Case(_) if is_in_choice => {
                format!("{name}: {kind} {yang} [{}]", spelt(self.held(&field.holds)))
            }
            _ => format!("{name}: {kind} {yang}"),
        }
    }

    pub(super) fn structure(&self, name: &Ident, structure: &Struct<'s>) -> TokenStream {
        let Struct { node, fields, is_shared, .. } = structure;
        let (declarations, getters) =
            (fields.iter().map(|field| self.field(field)), self.getters(name, fields));
        let path = structure.path_struct.as_deref().map(ident);
        let head = format!(
            "{name}, model: _model::get, node: {}, shared: {is_shared}, path: {}",
            node.id().index(),
            path.as_ref().map_or("::yang_runtime::Path<Self>".into(), Ident::to_string),
        );
        let data =
            self.table("data", &head, fields.iter().map(|field| self.member(field, false, false)));
        let more = match node.kind() {
            NodeKind::Root => Some(self.call("root", &name.to_string())),
            NodeKind::Input => Some(self.call("input", &format!("{name} => Output"))),
            _ => self.entry(name, structure),
        };
        let (derive, steps) =
            (self.derive("", IMPLEMENTED), path.map(|path| self.path(name, &path, structure)));
        quote! {
            #derive
            pub struct #name {
                #(#declarations,)*
                /// The annotations of this node, and of the leaves in it.
                pub annotations: ::yang_runtime::Annotations,
            }
            #getters
            #data
            #more
            #steps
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
                (Holds::LeafList(_), _) => {
                    (held, quote!(_model::get().or_defaults(&self.#name, #id)))
                }
                (Holds::Choice(_, Some((variant, content))), _) => {
                    let (variant, id) = (ident(variant), number(content.index()));
                    let is_leaf = content.of(self.plan.schema).kind() == NodeKind::Leaf;
                    let value = if is_leaf {
                        quote!(_model::get().default(#id))
                    } else {
                        quote!(::std::default::Default::default())
                    };
                    (
                        held.clone(),
                        quote!(self.#name.clone().unwrap_or_else(|| #held::#variant(#value))),
                    )
                }
                _ => (held, quote!(_model::get().or_default(&self.#name, #id))),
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
        Struct { node, fields, key_struct, key_targets, .. }: &Struct<'s>,
    ) -> Option<TokenStream> {
        let (keys, by_user) = (&fields[..node.keys().len()], node.is_ordered_by_user());
        let names: Vec<_> = keys.iter().map(|key| ident(&key.name).to_string()).collect();
        let key = match (key_struct, spelt(self.held(&keys.first()?.holds))) {
            (Some(key_struct), _) => format!("{key_struct} {{ {} }}", names.join(", ")),
            (None, ty) => format!("{}: {ty}", names[0]),
        };
        let target = |(key, way): &(usize, Vec<String>)| {
            let way: Vec<_> = way.iter().map(|field| ident(field).to_string()).collect();
            format!("{} => {}", names[*key], way.join("."))
        };
        Some(self.table(
            "entry",
            &format!("{name}, ordered_by_user: {by_user}, {key}"),
            key_targets.iter().map(target),
        ))
    }

    fn path(&self, name: &Ident, path: &Ident, structure: &Struct<'s>) -> TokenStream {
        let steps = structure.steps.iter().map(|(method, node, holds)| {
            let typed = |step| (step, format!("::yang_runtime::Path<{}>", spelt(self.held(holds))));
            let (step, result) = match holds {
                Holds::Container(_, path) => ("container", spelt(self.named(path))),
                Holds::LeafList(_) => typed("leaf_list"),
                Holds::Any => typed("any"),
                Holds::List(_) => typed("list"),
                Holds::Keyless(_) => typed("keyless"),
                _ => typed("leaf"),
            };
            let (summary, yang) =
                (docs::summary(&Docs::of_step(*node)), quoted(&member_name(*node)));
            format!("/// {summary}\n{}: {step} {yang} -> {result}", ident(method))
        });
        let doc = format!(" The path to a `{name}`, with a method for each child.");
        let methods = self.table("path", &format!("{path}, {name}"), steps);
        quote! {
            #[doc = #doc]
            #[derive(Clone, Debug)]
            pub struct #path(::yang_runtime::Path<#name>);
            #methods
        }
    }

    pub(super) fn case(&self, name: &Ident, fields: &[Field<'s>]) -> TokenStream {
        let declarations = fields.iter().map(|field| self.field(field));
        let (derive, getters) = (self.derive("", IMPLEMENTED), self.getters(name, fields));
        let members = fields.iter().map(|field| self.member(field, false, true));
        let table = self.table("case", &format!("{name}, model: _model::get"), members);
        quote! {
            #derive
            pub struct #name { #(#declarations),* }
            #getters
            #table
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
        let members = variants
            .iter()
            .enumerate()
            .map(|(at, variant)| format!("{at} {}", self.member(variant, true, true)));
        let (derive, table) =
            (self.derive("Clone", IMPLEMENTED), self.table("choice", &name.to_string(), members));
        quote! {
            #derive
            pub enum #name { #(#declarations),* }
            #table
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
