//! The handler trait of a module, and its dispatcher.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, docs, ident, number};
use crate::plan::{Named, Operation};

impl<'s> Emitter<'_, 's> {
    fn inside(&self, operation: &Operation<'s>, name: &str) -> TokenStream {
        self.named(&Named { scope: operation.scope, name: name.into() })
    }

    fn method(&self, operation: &Operation<'s>) -> TokenStream {
        let (name, docs) = (ident(&operation.method), docs::attributes(&operation.docs));
        let (input, output) = (self.inside(operation, "Input"), self.inside(operation, "Output"));
        let keys =
            (!operation.lists.is_empty()).then(|| self.inside(operation, "Keys")).into_iter();
        let (send, err) = (self.prelude("marker", "Send"), quote!(::std::result::Result::Err));
        quote! {
            #docs
            #[allow(unused_variables)]
            fn #name(&self, call: &::yang_runtime::Call, #(keys: #keys,)* input: #input)
                -> impl ::std::future::Future<Output = ::yang_runtime::Result<#output>> + #send
            {
                ::std::future::ready(#err(call.not_supported()))
            }
        }
    }

    fn route(&self, operation: &Operation<'s>) -> TokenStream {
        let name = ident(&operation.method);
        let fields = operation.lists.iter().map(|(field, step, entry)| {
            let (field, step, entry) = (ident(field), number(*step), self.named(entry));
            quote!(#field: ::yang_runtime::__private::key_at::<#entry>(call.path(), #step)?)
        });
        let keys = self.inside(operation, "Keys");
        let keys = (!operation.lists.is_empty()).then(|| quote!(#keys { #(#fields),* },));
        quote! {
            ::yang_runtime::__private::route(&mut dispatcher, &handler, |handler, call, input| async move {
                Handler::#name(&*handler, &call, #keys input).await
            });
        }
    }

    pub(super) fn handler(&self, operations: &[Operation<'s>]) -> TokenStream {
        let methods = operations.iter().map(|operation| self.method(operation));
        let routes = operations.iter().map(|operation| self.route(operation));
        let (send, sync) = (self.prelude("marker", "Send"), self.prelude("marker", "Sync"));
        quote! {
            pub trait Handler: #send + #sync + 'static { #(#methods)* }

            /// Takes the module's RPCs and actions to `handler`.
            pub fn dispatcher(handler: impl Handler) -> ::yang_runtime::Dispatcher {
                let handler = ::std::sync::Arc::new(handler);
                let mut dispatcher = ::yang_runtime::Dispatcher::new();
                #(#routes)*
                dispatcher
            }
        }
    }
}
