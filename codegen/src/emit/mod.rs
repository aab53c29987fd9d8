//! From named Rust items to tokens.

mod calls;
mod docs;
mod embed;
mod files;
mod nodes;
mod operations;
mod values;

use std::cell::RefCell;
use std::collections::BTreeMap;

use foldhash::HashSet;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};

use self::calls::{quoted, spelt};
pub(crate) use self::files::files;
use crate::Error;
use crate::names::is_keyword;

use crate::plan::{Item, ItemKind, MODEL, Named, Plan, RustType, ScopeId};

/// The traits that the user wants derived: the name and the path of each. They are kept as text,
/// since tokens cannot be shared between threads.
pub(crate) struct Derives(Vec<(String, String)>);

impl Derives {
    pub(crate) fn parse(paths: &[String]) -> Result<Self, Error> {
        let mut derives = BTreeMap::new();
        for text in paths {
            let path: syn::Path = syn::parse_str(text).map_err(|_| {
                Error::request(format!("`{text}` is not the path of a derive macro"))
            })?;
            let name =
                path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default();
            if matches!(name.as_str(), "Serialize" | "Deserialize") && !text.contains("::")
                || text.contains("serde::")
            {
                return Err(Error::request(format!(
                    "`{text}` need not be derived: enable the feature `serde` of yang-runtime"
                )));
            }
            derives.insert(name, text.clone());
        }
        Ok(Self(derives.into_iter().collect()))
    }
}

/// Writes the items of one module.
struct Emitter<'e, 's> {
    plan: &'e Plan<'s>,
    derives: &'e Derives,
    scope: ScopeId,
    lineage: Vec<ScopeId>,
    /// The names declared in it, which may hide those of the prelude.
    declared: HashSet<&'e str>,
    calls: RefCell<Vec<String>>,
}

fn ident(name: &str) -> Ident {
    if is_keyword(name) {
        Ident::new_raw(name, Span::call_site())
    } else {
        Ident::new(name, Span::call_site())
    }
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

impl Plan<'_> {
    fn has_items(&self, scope: ScopeId) -> bool {
        let scope = &self.scopes[scope.0];
        !scope.items.is_empty() || scope.children.iter().any(|&child| self.has_items(child))
    }

    /// Those that are generated.
    fn modules_in(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        self.scopes[scope.0].children.iter().copied().filter(|&child| self.has_items(child))
    }

    /// The modules from the model down to `scope`.
    fn lineage(&self, scope: ScopeId) -> Vec<ScopeId> {
        let mut all: Vec<_> = std::iter::successors(Some(scope), |&at| {
            (at != MODEL).then(|| self.scopes[at.0].parent)
        })
        .collect();
        all.reverse();
        all
    }
}

impl<'e, 's> Emitter<'e, 's> {
    fn new(plan: &'e Plan<'s>, derives: &'e Derives, scope: ScopeId) -> Self {
        Self {
            plan,
            derives,
            scope,
            lineage: plan.lineage(scope),
            declared: plan.scopes[scope.0].items.iter().map(|item| item.name.as_str()).collect(),
            calls: RefCell::default(),
        }
    }

    /// Its items, without its modules.
    fn body(&self) -> TokenStream {
        let items = self.plan.scopes[self.scope.0].items.iter().map(|item| self.item(item));
        quote!(use super::_model; #(#items)*)
    }

    fn item(&self, item: &Item<'s>) -> TokenStream {
        let (name, docs) = (&ident(&item.name), docs::attributes(&item.docs));
        let reexport = |path: TokenStream, original: &str| {
            if original == item.name {
                quote!(pub use #path;)
            } else {
                quote!(pub use #path as #name;)
            }
        };
        let declaration = match &item.kind {
            ItemKind::Struct(structure) => self.structure(name, structure),
            ItemKind::Case(fields) => self.case(name, fields),
            ItemKind::Keys(keys) => self.keys(name, keys),
            ItemKind::Choice(variants) => self.choice(name, variants),
            ItemKind::Enumeration(items) => self.enumeration(name, items),
            ItemKind::Bits(items) => self.bits(name, items),
            ItemKind::Identityref(ty, identities) => self.identityref(name, *ty, identities),
            ItemKind::Union(ty, members) => self.union(name, *ty, members),
            ItemKind::Newtype(ty, inner) => self.newtype(name, *ty, inner),
            ItemKind::Handler(operations) => self.handler(operations),
            ItemKind::Alias(ty) => {
                let ty = self.ty(ty);
                quote!(pub type #name = #ty;)
            }
            ItemKind::Annotation(annotation, value) => {
                let (value, yang) = (spelt(self.ty(value)), quoted(annotation.qname().as_str()));
                let call = self.call("annotation", &format!("{name}: {value}, {yang}"));
                quote! {
                    #[derive(Clone, Copy, Debug)]
                    pub enum #name {}
                    #call
                }
            }
            ItemKind::Identity(identity) => {
                let yang = identity.qname().as_str();
                quote!(pub const #name: ::yang_runtime::QName = ::yang_runtime::QName::from_static(#yang);)
            }
            ItemKind::Reexport(original) => {
                reexport(self.import(original.scope, &original.name), &original.name)
            }
            ItemKind::ReexportScope(scope) if self.plan.has_items(*scope) => {
                let scope = &self.plan.scopes[scope.0];
                reexport(self.import(scope.parent, &scope.name), &scope.name)
            }
            ItemKind::ReexportScope(_) => TokenStream::new(),
        };
        quote!(#docs #declaration)
    }

    /// The steps from this module to another, and whether they start with `super`. The model may be
    /// anywhere, so a long way starts at the name that each module has for it.
    fn way_to(&self, scope: ScopeId) -> (bool, TokenStream) {
        let (from, to) = (&self.lineage, self.plan.lineage(scope));
        let common = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        let down = |from: usize| {
            to[from..]
                .iter()
                .map(|scope| ident(&self.plan.scopes[scope.0].name))
                .collect::<Vec<_>>()
        };
        let (near, whole) = (down(common), down(1));
        match from.len() - common {
            0 => (false, quote!(#(#near::)*)),
            1 => (true, quote!(super:: #(#near::)*)),
            _ => (false, quote!(_model:: #(#whole::)*)),
        }
    }

    /// In a `use`, a bare name could also be that of a crate.
    fn import(&self, scope: ScopeId, name: &str) -> TokenStream {
        let ((goes_up, way), name) = (self.way_to(scope), ident(name));
        if goes_up { quote!(#way #name) } else { quote!(self::#way #name) }
    }

    fn named(&self, named: &Named) -> TokenStream {
        let (way, name) = (self.way_to(named.scope).1, ident(&named.name));
        quote!(#way #name)
    }

    /// A name of the prelude, in full if the module hides it.
    fn prelude(&self, module: &str, name: &str) -> TokenStream {
        let (is_hidden, module, name) = (self.declared.contains(name), ident(module), ident(name));
        if is_hidden { quote!(::std::#module::#name) } else { quote!(#name) }
    }

    fn ty(&self, ty: &RustType) -> TokenStream {
        let item = |path: TokenStream, name: &str| {
            let name = ident(name);
            quote!(#path #name)
        };
        match ty {
            RustType::Primitive(name) => item(quote!(), name),
            RustType::Unit => quote!(()),
            RustType::String => self.prelude("string", "String"),
            RustType::Bytes => self.vec(quote!(u8)),
            RustType::Net(name) => item(quote!(::std::net::), name),
            RustType::Runtime(name) => item(quote!(::yang_runtime::), name),
            RustType::Inet(name) => item(quote!(::yang_runtime::inet::), name),
            RustType::Custom(path) => path.parse().unwrap_or_default(),
            RustType::Named(named) => self.named(named),
            RustType::Inline(at) => self.named(&self.plan.inline[*at]),
        }
    }

    fn vec(&self, element: TokenStream) -> TokenStream {
        let vec = self.prelude("vec", "Vec");
        quote!(#vec<#element>)
    }

    /// Derives the traits in `derived`, and those of the user that are not `implemented` otherwise.
    fn derive(&self, derived: &str, implemented: &str) -> TokenStream {
        let is_new = |name: &str| {
            derived.split(' ').chain(implemented.split(' ')).all(|known| known != name)
        };
        let (own, extra) = (
            derived.split_whitespace().map(|name| ident(name).into_token_stream()),
            self.derives
                .0
                .iter()
                .filter(|(name, _)| is_new(name))
                .filter_map(|(_, path)| path.parse::<TokenStream>().ok()),
        );
        let all: Vec<_> = own.chain(extra).collect();
        if all.is_empty() { quote!() } else { quote!(#[derive(#(#all),*)]) }
    }
}
