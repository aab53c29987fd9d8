//! The types of leaves.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use yang_schema::{Identity, Item, Type};

use super::{Emitter, docs, ident, number};
use crate::plan::{Docs, RustType};

const VALUE: &str = "Clone Debug PartialEq Eq PartialOrd Ord Hash";
const COPY_VALUE: &str = "Clone Copy Debug PartialEq Eq PartialOrd Ord Hash";

impl<'s> Emitter<'_, 's> {
    pub(super) fn enumeration(&self, name: &Ident, items: &[(String, Item<'s>)]) -> TokenStream {
        let variants: Vec<_> = items.iter().map(|(name, _)| ident(name)).collect();
        let docs = items.iter().map(|(_, item)| docs::attributes(&Docs::of_item(*item)));
        let yang = items.iter().map(|(_, item)| item.name());
        let values = items.iter().map(|(_, item)| Literal::i64_unsuffixed(item.value()));
        let derive = self.derive(COPY_VALUE, "Default");
        quote! {
            #derive
            pub enum #name { #(#docs #variants),* }
            ::yang_runtime::__private::enumeration!(#name: #(#variants #yang = #values),*);
        }
    }

    pub(super) fn bits(&self, name: &Ident, items: &[(String, Item<'s>)]) -> TokenStream {
        let constants = items.iter().enumerate().map(|(at, (name, item))| {
            let (name, docs, at) =
                (ident(name), docs::attributes(&Docs::of_item(*item)), number(at));
            quote!(#docs pub const #name: Self = Self::bit(#at);)
        });
        let (words, yang) =
            (number(items.len().div_ceil(64)), items.iter().map(|(_, item)| item.name()));
        let derive = self.derive("Clone Copy Default PartialEq Eq PartialOrd Ord Hash", "Debug");
        quote! {
            #derive
            pub struct #name([u64; #words]);
            impl #name { #(#constants)* }
            ::yang_runtime::__private::bits!(#name[#words]: #(#yang),*);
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
        let yang = identities.iter().map(|(_, identity)| identity.qname().as_str());
        let bases = ty.bases().map(|base| base.qname().as_str());
        let (derive, id) = (self.derive(VALUE, "Default"), number(ty.raw_id().index()));
        quote! {
            #derive
            pub enum #name {
                #(#docs #variants,)*
                /// An identity of a module that this code was not generated from.
                Foreign(::yang_runtime::QName),
            }
            ::yang_runtime::__private::identityref!(#name, __MODEL[#id], bases: [#(#bases),*]; #(#variants #yang),*);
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
            let (at, name) = (number(at), ident(name));
            if matches!(held, RustType::Unit) {
                quote!(#at #name: Unit)
            } else {
                quote!(#at #name: Value)
            }
        });
        let (derive, id) = (self.derive(VALUE, "Default"), number(ty.raw_id().index()));
        quote! {
            #derive
            pub enum #name { #(#variants),* }
            ::yang_runtime::__private::union!(#name, __MODEL[#id]; #(#rows),*);
        }
    }

    pub(super) fn newtype(&self, name: &Ident, ty: Type<'s>, inner: &RustType) -> TokenStream {
        let is_copy = match inner {
            RustType::Inet(name) => !name.ends_with("Address"),
            _ => !matches!(inner, RustType::String | RustType::Bytes),
        };
        let (derive, id) = (
            self.derive(if is_copy { COPY_VALUE } else { VALUE }, "Default"),
            number(ty.raw_id().index()),
        );
        let held = self.ty(inner);
        let target = if matches!(inner, RustType::String) { quote!(str) } else { held.clone() };
        quote! {
            #derive
            pub struct #name(#held);
            ::yang_runtime::__private::newtype!(#name(#target), __MODEL[#id]);
        }
    }
}
