//! The types of leaves.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use yang_schema::__private::methods::*;
use yang_schema::{Identity, Item, Type};

use super::{Emitter, docs, ident, number, quoted, spelt};
use crate::plan::{Docs, RustType};

const VALUE: &str = "Clone Debug PartialEq Eq PartialOrd Ord Hash";
const COPY_VALUE: &str = "Clone Copy Debug PartialEq Eq PartialOrd Ord Hash";

/// Where the runtime finds a type.
fn place(ty: Type<'_>) -> String {
    format!("model: _model::get, ty: {}", ty.raw_id().index())
}

impl<'s> Emitter<'_, 's> {
    pub(super) fn enumeration(&self, name: &Ident, items: &[(String, Item<'s>)]) -> TokenStream {
        let variants: Vec<_> = items.iter().map(|(name, _)| ident(name)).collect();
        let docs = items.iter().map(|(_, item)| docs::attributes(&Docs::of_item(*item)));
        let rows = items.iter().map(|(name, item)| {
            format!("{} {} = {}", ident(name), quoted(item.name()), item.value())
        });
        let table = self.table("enumeration", &name.to_string(), rows);
        let derive = self.derive(COPY_VALUE, "Default");
        quote! {
            #derive
            pub enum #name { #(#docs #variants),* }
            #table
        }
    }

    pub(super) fn bits(&self, name: &Ident, items: &[(String, Item<'s>)]) -> TokenStream {
        let constants = items.iter().enumerate().map(|(at, (name, item))| {
            let (name, docs, at) =
                (ident(name), docs::attributes(&Docs::of_item(*item)), number(at));
            quote!(#docs pub const #name: Self = Self::bit(#at);)
        });
        let (words, yang) =
            (number(items.len().div_ceil(64)), items.iter().map(|(_, item)| quoted(item.name())));
        let table = self.table("bits", &format!("{name}[{words}]"), yang);
        let derive = self.derive("Clone Copy Default PartialEq Eq PartialOrd Ord Hash", "Debug");
        quote! {
            #derive
            pub struct #name([u64; #words]);
            impl #name { #(#constants)* }
            #table
        }
    }

    pub(super) fn identityref(
        &self,
        name: &Ident,
        ty: Type<'s>,
        identities: &[(String, Identity<'s>)],
    ) -> TokenStream {
        let variants: Vec<_> = identities.iter().map(|(name, _)| ident(name)).collect();
        let docs =
            identities.iter().map(|(_, identity)| docs::attributes(&Docs::of_identity(*identity)));
        let rows = identities.iter().map(|(name, identity)| {
            format!("{} {}", ident(name), quoted(identity.qname().as_str()))
        });
        let bases: Vec<_> = ty.bases().map(|base| quoted(base.qname().as_str())).collect();
        let head = format!("{name}, {}, bases: [{}]", place(ty), bases.join(", "));
        let (derive, table) =
            (self.derive(VALUE, "Default"), self.table("identityref", &head, rows));
        quote! {
            #derive
            pub enum #name {
                #(#docs #variants,)*
                /// An identity of a module that this code was not generated from.
                Foreign(::yang_runtime::QName),
            }
            #table
        }
    }

    pub(super) fn union(
        &self,
        name: &Ident,
        ty: Type<'s>,
        members: &[(String, Type<'s>, RustType)],
    ) -> TokenStream {
        let variants = members.iter().map(|(name, member, held)| {
            let (name, doc, ty) = (ident(name), format!(" A value of `{member}`."), self.ty(held));
            if matches!(held, RustType::Unit) {
                quote!(#[doc = #doc] #name)
            } else {
                quote!(#[doc = #doc] #name(#ty))
            }
        });
        let rows = members.iter().enumerate().map(|(at, (name, _, held))| {
            format!(
                "{at} {}: {}",
                ident(name),
                if matches!(held, RustType::Unit) { "Unit" } else { "Value" }
            )
        });
        let (derive, table) = (
            self.derive(VALUE, "Default"),
            self.table("union", &format!("{name}, {}", place(ty)), rows),
        );
        quote! {
            #derive
            pub enum #name { #(#variants),* }
            #table
        }
    }

    pub(super) fn newtype(&self, name: &Ident, ty: Type<'s>, inner: &RustType) -> TokenStream {
        let is_copy = match inner {
            RustType::Inet(name) => !name.ends_with("Address"),
            _ => !matches!(inner, RustType::String | RustType::Bytes),
        };
        let derive = self.derive(if is_copy { COPY_VALUE } else { VALUE }, "Default");
        let held = self.ty(inner);
        let target = if matches!(inner, RustType::String) { quote!(str) } else { held.clone() };
        let call = self.call("newtype", &format!("{name}({}), {}", spelt(target), place(ty)));
        quote! {
            #derive
            pub struct #name(#held);
            #call
        }
    }
}
