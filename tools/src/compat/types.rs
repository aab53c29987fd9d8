//! Types, defaults and units in two revisions.

use yang_parser::__private::{Keyword, Model, Stmt};
use yang_parser::Code;
use yang_schema::__private::lexical::Notation;
use yang_schema::__private::methods::*;
use yang_schema::__private::raw::Origin;
use yang_schema::{Builtin, Identity, Status, Type};

use super::expressions::Shape;
use super::patterns::{self, Verdict};
use super::{Both, Comparison, Objection, Subject, now_obsolete};

#[derive(PartialEq)]
struct Change {
    code: Code,
    text: String,
    objection: Objection,
}

impl Change {
    fn new(code: Code, text: impl Into<String>) -> Self {
        Self { code, text: text.into(), objection: Objection::All }
    }
}

/// The members of a union with nested unions opened; any other type alone.
fn flattened(ty: Type<'_>) -> Vec<Type<'_>> {
    match ty.builtin() {
        Builtin::Union => ty.members().flat_map(flattened).collect(),
        _ => vec![ty],
    }
}

/// The statement that a type was compiled from: the same for all that use one typedef.
fn written<'a>(model: Model<'_, 'a>, origin: Option<Origin>) -> Option<Stmt<'a>> {
    let statement = model.sources.linked.statement(origin?);
    Some(
        statement
            .find(Keyword::Type)
            .filter(|_| statement.keyword() == Keyword::Typedef)
            .unwrap_or(statement),
    )
}

impl<'m, 'o, 'n> Comparison<'m, 'o, 'n> {
    pub(super) fn types(
        &mut self,
        subject: &Subject<'o, 'n>,
        mut place: Both<Option<Stmt<'o>>, Option<Stmt<'n>>>,
        ty: Both<Type<'m>>,
    ) {
        let changes = self.type_changes(ty);
        if !changes.is_empty()
            && ty.old.typedef().is_some()
            && ty.new.typedef().is_some()
            && ty.old.to_string() == ty.new.to_string()
        {
            place = Both {
                old: written(self.old, ty.old.raw().origin),
                new: written(self.new, ty.new.raw().origin),
            };
        }
        for Change { code, text, objection } in changes {
            self.object(objection, code, subject, place, text);
        }
    }

    /// What has changed in a standard typedef is not the doing of a module that imports it.
    fn type_changes(&mut self, ty: Both<Type<'m>>) -> Vec<Change> {
        let mut changes = self.differences(ty);
        let standard = |ty: Type<'m>| {
            let is_standard =
                |name| name != self.module && yang_modules::MODULES.iter().any(|m| m.name == name);
            ty.typedefs()
                .find(|typedef| is_standard(typedef.module().name()))
                .map(|typedef| typedef.ty())
        };
        if let Some((old, new)) = standard(ty.old).zip(standard(ty.new))
            && old.to_string() == new.to_string()
        {
            let inherited = self.differences(Both { old, new });
            for change in changes.iter_mut().filter(|change| inherited.contains(change)) {
                change.code = Code::ChangedImport;
                change.text = format!("through `{new}`, {}", change.text);
            }
        }
        changes
    }

    fn differences(&mut self, ty: Both<Type<'m>>) -> Vec<Change> {
        let Both { old, new } = ty;
        let changed = |change: String| vec![Change::new(Code::ChangedType, change)];
        if old.builtin() != new.builtin() {
            return changed(format!("its type was {}, and is {}", old.builtin(), new.builtin()));
        } else if old.fraction_digits() != new.fraction_digits() {
            return changed("its fraction-digits have changed".into());
        }
        let mut changes = match old.builtin() {
            Builtin::Union => self.union_changes(ty),
            Builtin::Enumeration | Builtin::Bits => item_changes(ty),
            Builtin::String => self.pattern_changes(ty),
            Builtin::Leafref if !has_same_target(ty) => {
                changed("its leafref has another target".into())
            }
            Builtin::Identityref => {
                // Every value has to be derived from every base, so fewer or higher bases allow more.
                let is_implied = |base: Identity<'_>| {
                    let before = old.schema().identity(base.qname());
                    old.bases().any(|known| {
                        known.qname() == base.qname()
                            || before.is_some_and(|b| known.derived_from(b))
                    })
                };
                let added = new.bases().filter(|&base| !is_implied(base));
                added
                    .flat_map(|base| {
                        changed(format!("its values now have to be derived from `{base}`"))
                    })
                    .collect()
            }
            _ => Vec::new(),
        };
        if new.requires_instance() && !old.requires_instance() {
            changes.push(Change::new(Code::AddedConstraint, "it now requires an instance"));
        }
        if let Some(range) = new.range().filter(|_| !covers(ty)) {
            let kind = if matches!(old.builtin(), Builtin::String | Builtin::Binary) {
                "length"
            } else {
                "range"
            };
            let before = old.range().map_or("unrestricted".into(), |range| format!("`{range}`"));
            changes.extend(changed(format!("its {kind} was {before}, and is `{range}`")));
        }
        changes
    }

    /// A value takes the first member that fits, so members can be added only at the end.
    fn union_changes(&mut self, ty: Both<Type<'m>>) -> Vec<Change> {
        let (old, new): (Vec<_>, Vec<_>) =
            match ty.old.members().map(Type::builtin).eq(ty.new.members().map(Type::builtin)) {
                true => (ty.old.members().collect(), ty.new.members().collect()),
                false => (flattened(ty.old), flattened(ty.new)),
            };
        if new.len() < old.len() {
            return vec![Change::new(Code::ChangedType, "its union has lost a member")];
        }
        let mut changes = Vec::new();
        for (at, (old, new)) in old.into_iter().zip(new).enumerate() {
            let each = self.type_changes(Both { old, new }).into_iter();
            changes.extend(each.map(|change| Change {
                text: format!("in member {} of its union, {}", at + 1, change.text),
                ..change
            }));
        }
        changes
    }

    fn pattern_changes(&mut self, Both { old, new }: Both<Type<'m>>) -> Vec<Change> {
        let key = [old, new].map(|ty| ty.raw().patterns.clone());
        let known = self.patterns.entry((key, old.range().map(|length| length.to_string())));
        match known.or_insert_with(|| patterns::compare(old, new)) {
            Verdict::Allows => Vec::new(),
            Verdict::Refuses(text) => {
                vec![Change::new(
                    Code::ChangedType,
                    format!("its patterns no longer allow {text:?}"),
                )]
            }
            Verdict::Unknown => vec![Change::new(
                Code::ChangedCondition,
                "its patterns have changed, and may only allow more",
            )],
        }
    }

    pub(super) fn defaults(
        &mut self,
        subject: &Subject<'o, 'n>,
        ty: Both<Type<'m>>,
        all: Both<Vec<Stmt<'o>>, Vec<Stmt<'n>>>,
    ) {
        let values = |ty: Type<'_>, defaults: &[Stmt<'_>]| -> Vec<String> {
            let value = |default: &Stmt<'_>| {
                let scope = &ty.schema().tables().scopes[default.owner.index];
                let parsed = ty.parse_in(default.argument(), Notation::Module, scope);
                parsed.map_or(default.argument().into(), |value| value.to_string())
            };
            defaults.iter().map(value).collect()
        };
        let (old, new) = (values(ty.old, &all.old), values(ty.new, &all.new));
        if !old.is_empty() && old != new {
            let now =
                if new.is_empty() { "gone".into() } else { format!("`{}`", new.join("`, `")) };
            let place = Both { old: all.old.first().copied(), new: all.new.first().copied() };
            self.report(
                Code::ChangedProperty,
                subject,
                place,
                format!("its default was `{}`, and is {now}", old.join("`, `")),
            );
        }
    }

    pub(super) fn units(&mut self, subject: &Subject<'o, 'n>, units: Both<Option<&str>>) {
        if let Some(old) = units.old.filter(|_| units.old != units.new) {
            let now = units.new.map_or("gone".into(), |new| format!("`{new}`"));
            self.report(
                Code::ChangedProperty,
                subject,
                subject.find(Keyword::Units),
                format!("its units were `{old}`, and are {now}"),
            );
        }
    }
}

fn item_changes(Both { old, new }: Both<Type<'_>>) -> Vec<Change> {
    let (kind, number) =
        if old.builtin() == Builtin::Bits { ("bit", "position") } else { ("enum", "value") };
    let counterparts: foldhash::HashMap<_, _> =
        new.raw().items.iter().map(|item| (&item.name, item)).collect();
    let changes = old.raw().items.iter().filter_map(|old| {
        let (mut code, mut objection) = (Code::ChangedType, Objection::All);
        let change = match counterparts.get(&old.name) {
            None => {
                if old.status == Status::Obsolete {
                    objection = Objection::Retired;
                }
                "is gone".into()
            }
            Some(new) if new.value != old.value => {
                format!("had the {number} {}, and has {}", old.value, new.value)
            }
            Some(new) if new.conditional && !old.conditional => "now depends on a feature".into(),
            Some(new) if new.status < old.status => {
                format!("was {}, and is {} again", old.status, new.status)
            }
            Some(new) if new.status > old.status && new.status == Status::Obsolete => {
                (code, objection) = (Code::ChangedProperty, Objection::Obsoleted);
                now_obsolete(old.status)
            }
            Some(_) => return None,
        };
        Some(Change { code, text: format!("the {kind} `{}` {change}", old.name), objection })
    });
    changes.collect()
}

/// Whether each value of the old range or length lies in the new one.
fn covers(Both { old, new }: Both<Type<'_>>) -> bool {
    let parts = |ty: Type<'_>| -> Vec<_> {
        ty.range().map_or(Vec::from_iter(ty.builtin().bounds()), |r| r.parts().collect())
    };
    let allowed = parts(new);
    parts(old).into_iter().all(|(low, high)| {
        let next_missing = |next: i128, &(from, to): &(i128, i128)| {
            if (from..=to).contains(&next) { to + 1 } else { next }
        };
        allowed.iter().fold(low, next_missing) > high
    })
}

/// In a typedef or a grouping a path has no target yet, so the paths themselves are compared.
fn has_same_target(Both { old, new }: Both<Type<'_>>) -> bool {
    let Some((old, new)) = old.leafref().zip(new.leafref()) else { return true };
    match old.target().zip(new.target()) {
        Some((old, new)) => old.to_string() == new.to_string(),
        None => {
            Shape::of(old.path(), old.path().module().name())
                == Shape::of(new.path(), new.path().module().name())
        }
    }
}
