//! Deviations (RFC 7950 section 7.20.3).

use yang_schema::{NodeKind, YangVersion};

use super::{Absence, Context, DraftId, Stmt, Tree};
use crate::diagnostic::{Code, Report};
use crate::syntax::{Keyword, grammar};

impl<'a> Tree<'a> {
    /// Returns the target.
    pub(super) fn apply_deviation(
        &mut self,
        context: &mut Context<'a>,
        deviation: Stmt<'a>,
    ) -> Option<DraftId> {
        let target = self.find_absolute(context, deviation)?;
        self.deviated.insert((target, deviation.owner.module));
        let deviated_by = &mut context.tables.modules[self.module(target).index()].deviated_by;
        if let Err(at) = deviated_by.binary_search(&deviation.owner.module) {
            deviated_by.insert(at, deviation.owner.module);
        }
        for deviate in deviation.all(Keyword::Deviate) {
            if deviate.argument() == "not-supported" {
                self.remove(target, deviate);
                if let Some(other) = deviation.all(Keyword::Deviate).find(|&other| other != deviate)
                {
                    let (first, second) = if other.index < deviate.index {
                        (other, deviate)
                    } else {
                        (deviate, other)
                    };
                    let message =
                        "`deviate not-supported` has to be the only deviate of its deviation";
                    context
                        .faults
                        .report(Code::InvalidDeviate, second.span(), message)
                        .label(first.span(), "the other");
                }
            }
            let is_leaf_list = self[target].kind == NodeKind::LeafList;
            if let Some(default) = deviate.find(Keyword::Default).filter(|_| is_leaf_list)
                && self.statement(target).is_some_and(|node| node.owner.version == YangVersion::V1)
                && deviate.owner.version == YangVersion::V1
            {
                grammar::needs_1_1(default, "`default` on a leaf-list", context.faults);
            }
            for property in deviate.children() {
                if property.keyword() == Keyword::Prefixed {
                    self.deviate_extension(context, deviate, property, target);
                } else if Keyword::Deviate.allows(property.keyword())
                    && let Err(message) = self.deviate(deviate, property, target)
                {
                    let fault =
                        context.faults.report(Code::InvalidDeviate, property.span(), message);
                    if let Some(node) = self.statement(target) {
                        fault.label(node.span(), "the target");
                    }
                }
            }
        }
        Some(target)
    }

    fn remove(&mut self, target: DraftId, by: Stmt<'a>) {
        // An operation always has an input and an output; they can only be emptied.
        let is_fixed = matches!(self[target].kind, NodeKind::Input | NodeKind::Output);
        for id in if is_fixed { self.children(target).collect() } else { vec![target] } {
            self[id].absence = Some(Absence::Deviation);
            self.removed_by.insert(id, by);
        }
    }

    fn deviate_extension(
        &mut self,
        context: &Context<'a>,
        deviate: Stmt<'a>,
        extension: Stmt<'a>,
        target: DraftId,
    ) {
        let definition = context.names.target(extension);
        let is_same = |old: &Stmt<'a>| {
            old.keyword() == Keyword::Prefixed && context.names.target(*old) == definition
        };
        let properties = self.amend(target);
        match deviate.argument() {
            "delete" => {
                return properties
                    .retain(|old| !is_same(old) || old.argument() != extension.argument());
            }
            "replace" => properties.retain(|old| !is_same(old)),
            _ => {}
        }
        properties.push(extension);
    }

    /// Where the meaning is clear, the change is made even if there is a fault.
    fn deviate(
        &mut self,
        deviate: Stmt<'a>,
        property: Stmt<'a>,
        target: DraftId,
    ) -> Result<(), String> {
        use Keyword::{Config, Default, Must, Type, Unique, Units};
        let (how, keyword) = (deviate.argument(), property.keyword());
        let (name, node) =
            (keyword.name(), format!("the {} `{}`", self[target].kind, self.name(target)));
        let fits = match how {
            "add" => keyword != Type,
            "replace" => !matches!(keyword, Must | Unique),
            "delete" => matches!(keyword, Units | Must | Unique | Default),
            _ => false,
        };
        if !fits {
            return Err(format!("`{name}` cannot stand in `deviate {how}`"));
        }
        let cardinality = self[target].keyword().cardinality(keyword);
        let repeats =
            cardinality.ok_or(format!("{node} cannot have `{name}`"))?.repeats_since.is_some();
        let properties = self.amend(target);
        let has_one = properties.iter().any(|old| old.keyword() == keyword);
        if how == "delete" {
            let is_same =
                |old: &Stmt<'a>| old.keyword() == keyword && old.argument() == property.argument();
            let at = properties
                .iter()
                .position(is_same)
                .ok_or(format!("{node} has no `{name}` with this argument"))?;
            properties.remove(at);
            return Ok(());
        }
        if !repeats || how == "replace" {
            properties.retain(|old| {
                old.keyword() != keyword || (repeats && old.parent() == Some(deviate))
            });
        }
        properties.push(property);
        // A node inherits this property where no statement gives it.
        let is_implied = keyword == Config;
        match how {
            "add" if has_one && !repeats => Err(format!("{node} has `{name}` already: replace it")),
            "replace" if !has_one && !is_implied => {
                Err(format!("{node} has no `{name}` to replace: add it"))
            }
            _ => Ok(()),
        }
    }
}
