//! From tokens to files.
//!
//! Each Rust module is printed on its own, and then put into its parent's text. So the work spreads
//! over all cores even where one file has most of it, and syn never recurses as deep as the model.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;
use yang_parser::__private::parallel_map;
use yang_parser::ModuleText;

use super::{Derives, Emitter, docs, embed, ident};
use crate::Error;
use crate::output::MARK;
use crate::plan::{MODEL, Plan, ROOT, ScopeId};

const INDENT: &str = "    ";

/// `texts` are the modules to embed.
pub(crate) fn files(
    plan: &Plan<'_>,
    derives: &Derives,
    texts: Option<&[ModuleText]>,
) -> Result<BTreeMap<String, String>, Error> {
    let scopes: Vec<_> = (0..plan.scopes.len()).map(ScopeId).collect();
    let printed = parallel_map(&scopes, |&id| match id {
        MODEL => Ok(embed::schema(plan.schema)),
        _ if plan.has_items(id) && plan.source_of(id).is_none() => {
            opening(Emitter::new(plan, derives, id))
        }
        _ => Ok(String::new()),
    });
    let mut printed = printed.into_iter().collect::<Result<Vec<_>, _>>()?;
    let head = format!("{MARK}. Do not edit.\n");
    let mut files = BTreeMap::from([
        ("__schema.rs".to_owned(), head.clone() + &std::mem::take(&mut printed[MODEL.0])),
        ("mod.rs".to_owned(), head.clone() + &print(model(plan, texts.is_some()))?),
    ]);
    files.extend(texts.map(|texts| ("__texts.rs".to_owned(), head.clone() + &embed::texts(texts))));
    for id in plan.modules_in(MODEL).filter(|&id| plan.source_of(id).is_none()) {
        let mut text = head.clone();
        assemble(plan, &printed, id, 0, &mut text);
        files.insert(format!("{}.rs", plan.scopes[id.0].name), text);
    }
    Ok(files)
}

impl Plan<'_> {
    /// The path of the other model that the items of a module come from.
    fn source_of(&self, scope: ScopeId) -> Option<&str> {
        self.lineage(scope).get(1).and_then(|module| self.externs.get(module)).map(String::as_str)
    }
}

fn model(plan: &Plan<'_>, has_texts: bool) -> TokenStream {
    let modules = plan.modules_in(MODEL).map(|id| {
        let scope = &plan.scopes[id.0];
        let (name, file, docs) =
            (ident(&scope.name), format!("{}.rs", scope.name), docs::attributes(&scope.docs));
        match plan.source_of(id).and_then(|path| path.parse::<TokenStream>().ok()) {
            Some(source) => quote!(pub use #source::#name;),
            None if id == ROOT => quote!(mod #name { include!(#file); } pub use #name::*;),
            None => quote!(#docs pub mod #name { include!(#file); }),
        }
    });
    let (version, mismatch) = (
        env!("CARGO_PKG_VERSION"),
        "this code needs the same version of yang-runtime as of yang-codegen",
    );
    let texts = has_texts.then(|| {
        quote! {
            /// The name, revision and text of each module and submodule, for `get-schema`.
            pub static MODULE_TEXTS: &[(&str, Option<&str>, &str)] = include!("__texts.rs");
        }
    });
    quote! {
        #[allow(unused_imports)]
        pub use self::_model::*;

        // The names and sizes are those of the model, and a program uses only part of it.
        #[allow(dead_code, deprecated, non_camel_case_types, unreachable_pub, unused_imports)]
        #[allow(
            clippy::enum_variant_names, clippy::large_enum_variant, clippy::module_inception,
            clippy::upper_case_acronyms, clippy::wrong_self_convention, clippy::len_without_is_empty,
            clippy::derived_hash_with_manual_eq, clippy::pedantic
        )]
        #[rustfmt::skip]
        mod _model {
            use super::_model;
            use ::yang_runtime::__private::{Model, is_version};

            const _: () = assert!(is_version(#version), #mismatch);

            fn get() -> &'static Model {
                static MODEL: Model = Model::new(include!("__schema.rs"));
                &MODEL
            }
            #texts
            #(#modules)*
        }
    }
}

/// The text of a module as far as the modules inside it.
fn opening(emitter: Emitter<'_, '_>) -> Result<String, Error> {
    let (scope, body) = (&emitter.plan.scopes[emitter.scope.0], emitter.body());
    if scope.parent == MODEL {
        return Ok(emitter.finish(&print(body)?, ""));
    }
    let (name, docs) = (ident(&scope.name), docs::attributes(&scope.docs));
    let text = print(quote!(#docs pub mod #name { #body }))?;
    // The model and the file's own module are not written round it.
    let margin = INDENT.repeat(emitter.lineage.len() - 3);
    Ok(emitter.finish(text.strip_suffix("}\n").unwrap_or(&text), &margin))
}

fn assemble(plan: &Plan<'_>, printed: &[String], id: ScopeId, depth: usize, out: &mut String) {
    out.push_str(&printed[id.0]);
    for inner in plan.modules_in(id) {
        assemble(plan, printed, inner, depth + 1, out);
        out.push_str(&INDENT.repeat(depth));
        out.push_str("}\n");
    }
}

fn print(tokens: TokenStream) -> Result<String, Error> {
    let file = syn::parse2(tokens).map_err(|error| {
        Error::request(format!("the generator made invalid Rust, which is a bug: {error}"))
    })?;
    Ok(prettyplease::unparse(&file))
}
