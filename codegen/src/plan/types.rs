//! The Rust types of leaves.

use foldhash::{HashMap, HashSet};
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::{IdentityId, TypeId};
use yang_schema::{Builtin, Identity, Item, Type};

use super::likeness::TypeLikeness;
use super::{Docs, ItemKind, MODEL, Named, Options, Planner, RustType, ScopeId};
use crate::names::{Claim, Name, Namespace, Words};

#[derive(Default)]
pub(super) struct Types<'s> {
    /// The types that need a declaration and have no top-level typedef to name them.
    inline: Vec<Inline<'s>>,
    by_likeness: HashMap<TypeLikeness, usize>,
    typedefs: Vec<Type<'s>>,
    wanted: HashSet<TypeId>,
    /// The bases whose enums are declared.
    bases: HashSet<IdentityId>,
}

struct Inline<'s> {
    ty: Type<'s>,
    sites: Vec<Site>,
}

/// A place that has a type, and the name that the type would get there.
struct Site {
    scope: ScopeId,
    name: Name,
    /// It has the type only through a leafref, so the target's place is the better home.
    is_borrowed: bool,
}

/// A typedef with a leafref means something else for each leaf, so it cannot be one Rust type.
pub(super) fn has_leafref(ty: Type<'_>) -> bool {
    ty.builtin() == Builtin::Leafref || ty.members().any(has_leafref)
}

/// Whether it has values of its own to declare, beyond those of the type that it names.
fn is_distinct(ty: Type<'_>) -> bool {
    let narrows = ty.raw().restricts || (ty.base().is_none() && ty.builtin() == Builtin::Decimal64);
    let lists = matches!(ty.builtin(), Builtin::Enumeration | Builtin::Bits | Builtin::Union)
        || ty.bases().count() > 1;
    (narrows && ty.typedef().is_some()) || (lists && ty.base().is_none()) || has_leafref(ty)
}

fn inet(ty: Type<'_>, options: &Options) -> Option<RustType> {
    let typedef = ty.typedef().filter(|typedef| typedef.is_top_level())?;
    let name = match (typedef.module().name(), typedef.name()) {
        ("ietf-inet-types", name) => name,
        // Its prefixes have no canonical form, so their host bits have to stay.
        ("openconfig-inet-types", name) if options.is_openconfig => match name {
            "ip-prefix" => "ip-address-and-prefix",
            "ipv4-prefix" => "ipv4-address-and-prefix",
            "ipv6-prefix" => "ipv6-address-and-prefix",
            _ => name.strip_suffix("-zoned").unwrap_or(name),
        },
        _ => return None,
    };
    Some(match name {
        "ip-address" => RustType::Inet("IpAddress"),
        "ipv4-address" => RustType::Inet("Ipv4Address"),
        "ipv6-address" => RustType::Inet("Ipv6Address"),
        "ip-address-no-zone" => RustType::Net("IpAddr"),
        "ipv4-address-no-zone" => RustType::Net("Ipv4Addr"),
        "ipv6-address-no-zone" => RustType::Net("Ipv6Addr"),
        "ip-prefix" => RustType::Inet("IpPrefix"),
        "ipv4-prefix" => RustType::Inet("Ipv4Prefix"),
        "ipv6-prefix" => RustType::Inet("Ipv6Prefix"),
        "ip-address-and-prefix" => RustType::Inet("IpNet"),
        "ipv4-address-and-prefix" => RustType::Inet("Ipv4Net"),
        "ipv6-address-and-prefix" => RustType::Inet("Ipv6Net"),
        _ => return None,
    })
}

/// The type that holds the values, whatever their restrictions.
fn plain(ty: Type<'_>, options: &Options) -> RustType {
    ty.typedefs().find_map(|typedef| inet(typedef.ty(), options)).unwrap_or(match ty.builtin() {
        Builtin::Int8 => RustType::Primitive("i8"),
        Builtin::Int16 => RustType::Primitive("i16"),
        Builtin::Int32 => RustType::Primitive("i32"),
        Builtin::Int64 => RustType::Primitive("i64"),
        Builtin::Uint8 => RustType::Primitive("u8"),
        Builtin::Uint16 => RustType::Primitive("u16"),
        Builtin::Uint32 => RustType::Primitive("u32"),
        Builtin::Uint64 => RustType::Primitive("u64"),
        Builtin::Boolean => RustType::Primitive("bool"),
        Builtin::Decimal64 => RustType::Runtime("Decimal64"),
        Builtin::InstanceIdentifier => RustType::Runtime("InstanceIdentifier"),
        Builtin::Binary => RustType::Bytes,
        Builtin::Empty => RustType::Unit,
        _ => RustType::String,
    })
}

impl<'s> Planner<'s> {
    /// The Rust type for a type at a place. If it needs declaring there, it gets `name` in `scope`.
    pub(super) fn rust_type(&mut self, written: Type<'s>, scope: ScopeId, name: &Name) -> RustType {
        let mut ty = written.resolved();
        loop {
            if let (Some(typedef), Some(name)) =
                (ty.typedef(), self.typedef_names.get(&ty.raw_id()).filter(|_| !has_leafref(ty)))
            {
                let named =
                    Named { scope: self.module_scope(typedef.module()), name: name.pascal.clone() };
                self.want_typedef(ty);
                return RustType::Named(named);
            }
            match ty.base() {
                _ if ty.builtin() == Builtin::Leafref => return RustType::String,
                _ if is_distinct(ty) => break,
                Some(base) => ty = base,
                None => return self.undeclared(ty),
            }
        }
        let next = self.types.inline.len();
        let at = *self.types.by_likeness.entry(TypeLikeness::of(ty)).or_insert(next);
        if at == next {
            self.types.inline.push(Inline { ty, sites: Vec::new() });
        }
        let site = Site { scope, name: name.clone(), is_borrowed: written.leafref().is_some() };
        // Once the type has its home, a later place only needs its name for it.
        match self.plan.inline.get(at).cloned() {
            Some(home) => self.reexport(&site, home),
            None => self.types.inline[at].sites.push(site),
        }
        RustType::Inline(at)
    }

    /// A type that is built in, or is the enum of a base identity.
    fn undeclared(&mut self, ty: Type<'s>) -> RustType {
        let Some(base) = ty.bases().next() else { return plain(ty, self.options) };
        let mut scope = self.identity_scopes[&base.module().raw_id()];
        // Another model has the enum only if it uses that, which shows here for the module's own uses.
        if self.options.externs.contains_key(base.module().name()) && !is_used_at_home(base) {
            scope = self.own_identities(base.module());
        }
        let name = self.identity_names[&base.raw_id()].pascal.clone();
        if self.types.bases.insert(base.raw_id()) {
            let docs = Docs {
                title: format!("The identities derived from `{base}`."),
                ..Docs::of_identity(base)
            };
            self.add(scope, &name, docs, ItemKind::Identityref(ty, derived(ty, base)));
        }
        RustType::Named(Named { scope, name })
    }

    /// A module for the enums of an extern module's identities.
    fn own_identities(&mut self, module: yang_schema::Module<'s>) -> ScopeId {
        let name = format!("_{}_identities", self.plan.scopes[self.module_scope(module).0].name);
        let known = self.plan.scopes[MODEL.0]
            .children
            .iter()
            .copied()
            .find(|scope| self.plan.scopes[scope.0].name == name);
        known.unwrap_or_else(|| {
            self.scope(
                MODEL,
                &name,
                Docs::titled(format!("Enums for identities of `{}`.", module.name())),
            )
        })
    }

    /// The same, but never a type of the user's own. That goes by its text, which only the type of
    /// a leaf gives a meaning: a union would take it for another member's.
    pub(super) fn unmapped(&mut self, written: Type<'s>, scope: ScopeId, name: &Name) -> RustType {
        let ty = written.resolved();
        if ty.typedefs().all(|typedef| self.options.mapping(typedef.ty()).is_none()) {
            return self.rust_type(written, scope, name);
        }
        match ty.builtin() {
            Builtin::Enumeration | Builtin::Bits | Builtin::Union => {
                let own = std::iter::successors(Some(ty), |ty| ty.base()).last().unwrap_or(ty);
                self.declare_unmapped(own, scope, name);
                RustType::Named(Named { scope, name: name.pascal.clone() })
            }
            _ => self.undeclared(ty),
        }
    }

    pub(super) fn want_typedef(&mut self, ty: Type<'s>) {
        if !has_leafref(ty) && self.types.wanted.insert(ty.raw_id()) {
            self.types.typedefs.push(ty);
        }
    }

    /// Declares the typedefs and inline types that are wanted, which may want others.
    pub(super) fn finish_types(&mut self) {
        let mut done = 0;
        loop {
            if let Some(inline) = self.types.inline.get_mut(self.plan.inline.len()) {
                let (ty, mut sites) = (inline.ty, std::mem::take(&mut inline.sites));
                let home =
                    sites.remove(sites.iter().position(|site| !site.is_borrowed).unwrap_or(0));
                let named = Named { scope: home.scope, name: home.name.pascal.clone() };
                self.plan.inline.push(named.clone());
                self.declare_type(ty, home.scope, &home.name);
                sites.iter().for_each(|site| self.reexport(site, named.clone()));
            } else if let Some((ty, typedef)) =
                self.types.typedefs.get(done).and_then(|&ty| Some((ty, ty.typedef()?)))
            {
                let name = self.typedef_names[&ty.raw_id()].clone();
                self.declare_type(ty, self.module_scope(typedef.module()), &name);
                done += 1;
            } else {
                return;
            }
        }
    }

    fn reexport(&mut self, site: &Site, home: Named) {
        if !site.is_borrowed {
            self.add(site.scope, &site.name.pascal, Docs::default(), ItemKind::Reexport(home));
        }
    }

    fn declare_type(&mut self, ty: Type<'s>, scope: ScopeId, name: &Name) {
        match self.options.mapping(ty) {
            Some(path) => {
                _ = self.add(
                    scope,
                    &name.pascal,
                    Docs::of_type(ty),
                    ItemKind::Alias(RustType::Custom(path.into())),
                )
            }
            None => self.declare_unmapped(ty, scope, name),
        }
    }

    fn declare_unmapped(&mut self, ty: Type<'s>, scope: ScopeId, name: &Name) {
        let kind = match (inet(ty, self.options), ty.builtin(), ty.base()) {
            (Some(own), ..) => ItemKind::Alias(own),
            (_, _, Some(base)) if !is_distinct(ty) => {
                ItemKind::Alias(self.rust_type(base, scope, name))
            }
            _ if !is_distinct(ty) => ItemKind::Alias(self.undeclared(ty)),
            (_, Builtin::Enumeration, _) => ItemKind::Enumeration(items(ty, |name| name.pascal)),
            (_, Builtin::Bits, _) => ItemKind::Bits(items(ty, |name| name.words.screaming())),
            (_, Builtin::Union, _) => {
                let title = format!("The member types of the union `{}`.", name.pascal);
                let (inner, mut namespace) =
                    (self.scope(scope, &name.snake, Docs::titled(title)), Namespace::default());
                let variant = |member: Type<'s>| {
                    let name = namespace.numbered(&Words::of(
                        member.typedefs().next().map_or(member.builtin().name(), |t| t.name()),
                    ));
                    let is_empty = member.resolved().builtin() == Builtin::Empty;
                    let held =
                        if is_empty { RustType::Unit } else { self.unmapped(member, inner, &name) };
                    (name.pascal, member, held)
                };
                ItemKind::Union(ty, ty.members().map(variant).collect())
            }
            _ => match ty.bases().next() {
                Some(first) => ItemKind::Identityref(ty, derived(ty, first)),
                None => ItemKind::Newtype(ty, plain(ty, self.options)),
            },
        };
        self.add(scope, &name.pascal, Docs::of_type(ty), kind);
    }
}

/// Whether a typedef or a node of an identity's own module is an identityref with just that base.
fn is_used_at_home(base: Identity<'_>) -> bool {
    fn uses<'s>(ty: Type<'s>, base: Identity<'s>) -> bool {
        ty.bases().eq([base]) || ty.members().any(|member| uses(member, base))
    }
    let (module, nodes) = (base.module(), base.module().schema().nodes());
    let own = nodes.filter(|node| node.module() == module).filter_map(|node| node.ty());
    module.typedefs().map(|typedef| typedef.ty()).chain(own).any(|ty| uses(ty, base))
}

/// An enum needs a variant, so where features leave none, all are kept. Writing refuses them.
fn items<'s>(ty: Type<'s>, spell: impl Fn(Name) -> String) -> Vec<(String, Item<'s>)> {
    let all: Vec<_> = ty.all_items().collect();
    let names = Namespace::default()
        .siblings(&all.iter().map(|(item, _)| Claim::plain(item.name())).collect::<Vec<_>>());
    let is_empty = all.iter().all(|(_, is_enabled)| !is_enabled);
    let wanted = all.into_iter().zip(names).filter(|((_, is_enabled), _)| *is_enabled || is_empty);
    wanted.map(|((item, _), name)| (spell(name), item)).collect()
}

fn derived<'s>(ty: Type<'s>, first_base: Identity<'s>) -> Vec<(String, Identity<'s>)> {
    let all: Vec<_> = ty
        .schema()
        .identities()
        .filter(|identity| ty.bases().all(|base| identity.derived_from(base)))
        .collect();
    let claims: Vec<_> = all
        .iter()
        .map(|identity| Claim::within(identity.name(), identity.module(), first_base.module()))
        .collect();
    Namespace::reserving(&["Foreign"])
        .siblings(&claims)
        .into_iter()
        .map(|name| name.pascal)
        .zip(all)
        .collect()
}
