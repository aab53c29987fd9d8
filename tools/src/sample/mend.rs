//! What to do about each kind of fault that the validator finds.

use yang_runtime::{Error, ErrorInfo};
use yang_schema::__private::xpath::Site;
use yang_schema::{Node, NodeKind};

use super::draft::Draft;
use super::paths::{Scene, Want};
use super::scope::MAX_ENTRIES;
use super::way::{Leg, Way, locate, rotated};

/// The rule of a node that is there though its `when` is false.
pub(super) const WHEN: &str = "RFC 7950 7.21.5";
pub(super) const MUST: &str = "RFC 7950 7.5.3";

/// The choices whose nodes would be children of an instance of `holder`.
fn choices(holder: Node<'_>) -> Vec<Node<'_>> {
    let groups =
        holder.children().filter(|child| matches!(child.kind(), NodeKind::Choice | NodeKind::Case));
    let all = groups.flat_map(|group| [group].into_iter().chain(choices(group)));
    all.filter(|group| group.kind() == NodeKind::Choice).collect()
}

impl<'s> Draft<'s> {
    pub(super) fn place_of(&self, fault: &Error) -> Option<Way<'s>> {
        let path = fault.path().cloned().unwrap_or_default();
        locate(self.scope.schema, self.scope.message, &path)
    }

    pub(super) fn mend(&mut self, fault: &Error) -> Option<()> {
        let way = self.place_of(fault)?;
        let (node, parent) = match way.split_last() {
            Some(((node, _), parent)) => (*node, parent),
            None => (self.scope.schema.root(), &way[..]),
        };
        self.tentatively(|this| match fault.rule()? {
            WHEN => this.meet_conditions(&way, node, parent),
            MUST => node.musts().try_for_each(|must| {
                let scene = Scene::new(Site::of_must(node, must), &way);
                this.wish(&scene, scene.expr(), true)
            }),
            "RFC 7950 7.6.5" if this.has(parent, node) => Some(()),
            "RFC 7950 7.6.5" => this.create(parent, node, &[]).map(drop),
            "RFC 7950 15.1" => this.set_apart(fault),
            "RFC 7950 15.3" if node.min_elements() > MAX_ENTRIES => {
                this.values.obstacle = Some(format!("a sample has at most {MAX_ENTRIES}"));
                None
            }
            "RFC 7950 15.3" => {
                let mut missing = this.instances(parent, node).len()..node.min_elements() as usize;
                missing.try_for_each(|_| this.create(parent, node, &[]).map(drop))
            }
            "RFC 7950 15.5" => this.refer(&way),
            "RFC 7950 15.6" => {
                let is_meant = |choice: &Node<'s>| {
                    fault.info().contains(&ErrorInfo::MissingChoice(choice.name().into()))
                        && choice.cases().all(|case| this.has(&way, case))
                };
                let mut open: Vec<_> = choices(node).into_iter().filter(is_meant).collect();
                open.retain(|&choice| !this.has(&way, choice));
                open.into_iter().try_for_each(|choice| this.create(&way, choice, &[]).map(drop))
            }
            _ => None,
        })
    }

    fn meet_conditions(
        &mut self,
        way: &[Leg<'s>],
        node: Node<'s>,
        parent: &[Leg<'s>],
    ) -> Option<()> {
        let groups = node
            .ancestors()
            .take_while(|above| matches!(above.kind(), NodeKind::Choice | NodeKind::Case));
        for owner in [node].into_iter().chain(groups) {
            for site in owner.whens().map(|when| Site::of_when(owner, when)) {
                let scene = Scene::new(site, if site.context == node { way } else { parent });
                self.wish(&scene, scene.expr(), true)?;
            }
        }
        Some(())
    }

    /// Gives a leaf of a `unique` another value.
    fn set_apart(&mut self, fault: &Error) -> Option<()> {
        let leaves = fault.info().iter().filter_map(|info| match info {
            ErrorInfo::NonUnique(path) => locate(self.scope.schema, self.scope.message, path),
            _ => None,
        });
        let (mut leaves, at): (Vec<_>, _) =
            (leaves.collect(), self.values.turn(self.scope.schema.root()));
        leaves.retain(|way| way.last().is_some_and(|(leaf, _)| !leaf.is_key()));
        rotated(leaves, at).into_iter().find_map(|way| {
            let (&(leaf, _), parent) = way.split_last()?;
            // Neither a hint nor a target that is there would be new.
            let value = self.draw(parent, leaf, u64::MAX, 0)?;
            self.place(parent, leaf, &[value])?;
            self.fixed.push(way);
            Some(())
        })
    }

    /// Points a leafref at a target that is there, or else makes its target.
    pub(super) fn refer(&mut self, way: &[Leg<'s>]) -> Option<()> {
        let own = self.own_value(&Scene::of_leafref(way, None)?)?;
        let (scene, (&(leaf, _), parent)) =
            (Scene::of_leafref(way, Some(&own))?, way.split_last()?);
        let targets = self.look(&scene, scene.expr())?.values;
        if targets.contains(&own) {
            return Some(());
        }
        let adopt = |this: &mut Self| {
            // The predicates of the path may read leaves that are missing.
            if scene.site.xpath.text().contains('[') && targets.is_empty() {
                this.ensure(&scene, scene.expr(), Want::default())?;
            }
            let targets = this.look(&scene, scene.expr())?.values;
            rotated(targets, this.attempt).into_iter().find_map(|value| {
                this.tentatively(|this| {
                    this.place(parent, leaf, &[value]).and_then(|_| this.keeps_wishes())
                })
            })
        };
        let is_free = leaf.kind() == NodeKind::Leaf
            && !leaf.is_key()
            && self.fixed.iter().all(|fixed| fixed != way);
        if is_free && self.tentatively(adopt).is_some() {
            return Some(());
        }
        let target = self.ensure(
            &scene,
            scene.expr(),
            Want { value: Some(&own), is_new: !targets.is_empty() },
        )?;
        self.fixed.push(target);
        Some(())
    }
}
