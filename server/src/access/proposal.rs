//! The rights that a proposed change takes for what it names, whether or not that changes anything.
//!
//! Setting a hidden leaf to the value that it has makes no difference, nor does removing an entry
//! that is absent. If only differences took a right, success would confirm a guess.

use yang_runtime::__private::{Named, Proposal};
use yang_runtime::schema::Node;
use yang_runtime::{InstanceIdentifier, Operation, Result, Retain, Trail, Tree};

use super::Policy;
use super::rules::Access;
use super::write::stands_alone;

/// The hidden instances on the way down that the user has no right to write. They need none if they
/// only lead to one that it has (RFC 8341 section 3.2.5).
#[derive(Default)]
struct Unjustified(Vec<InstanceIdentifier>);

impl Policy {
    /// For a user who may not write, the outcome does not depend on `target`.
    pub(crate) fn check_proposal(&self, target: &Tree, proposal: &Proposal) -> Result<()> {
        if self.rules.is_none() {
            return Ok(());
        }
        proposal.visit(
            self.control.schema.root(),
            &mut Unjustified::default(),
            |open, named| {
                self.leave(open, named.trail.steps().len())?;
                self.check_named(target, named, open)
            },
            |open| self.leave(open, 0),
        )
    }

    /// Nothing more comes below the instances at this depth, or deeper.
    fn leave(&self, open: &Unjustified, depth: usize) -> Result<()> {
        match open.0.last().filter(|path| path.steps().len() >= depth) {
            Some(path) => Err(self.deny_write("name", path)),
            None => Ok(()),
        }
    }

    fn check_named(
        &self,
        target: &Tree,
        named: &Named<'_, '_>,
        open: &mut Unjustified,
    ) -> Result<Retain> {
        let Named { trail, operation, .. } = *named;
        let is_seen = self.sees(trail);
        if named.is_placed {
            self.check_place(named)?;
        }
        if is_seen && self.judge(trail) == Retain::All {
            return Ok(Retain::All);
        }
        if acts_on_hidden_content(named) {
            self.check_blind_write(trail)?;
        }
        if is_seen || !stands_alone(trail) {
            return Ok(Retain::Part);
        }
        let path = trail.path();
        let access = match operation {
            Some(Operation::Delete | Operation::Remove) => Access::Delete,
            _ if target.contains(&path) => Access::Update,
            _ => Access::Create,
        };
        match operation {
            _ if self.permits(access, trail) => open.0.clear(),
            None | Some(Operation::Merge) if !named.is_annotated => open.0.push(path),
            _ => return Err(self.deny_write("write", &path)),
        }
        Ok(Retain::Part)
    }

    /// Whether an entry has to move depends on the hidden entries of its list.
    fn check_place(&self, Named { trail, beside, .. }: &Named<'_, '_>) -> Result<()> {
        let may_move = self.permits(Access::Create, trail) || self.permits(Access::Update, trail);
        let sees_all = trail.parent().is_some_and(|parent| self.judge(&parent) == Retain::All);
        match beside {
            Some(other) if !self.sees(other) => Err(self.deny_write("name", &other.path())),
            _ if !may_move && !sees_all => Err(self.deny_write("place", &trail.path())),
            _ => Ok(()),
        }
    }

    /// A commit that waits to be confirmed keeps all others from writing, even one that changes
    /// nothing, and with `persist` no one can end it who lacks its token.
    pub(crate) fn check_confirmed_commit(&self) -> Result<()> {
        match &self.rules {
            Some(rules) if !self.writes_below(rules, &Trail::default()) => {
                Err(self.deny_write("make a confirmed commit to", &InstanceIdentifier::default()))
            }
            _ => Ok(()),
        }
    }

    /// Refuses what would act on hidden data in an instance, if there were any, to a user who may
    /// write nothing there.
    pub(crate) fn check_blind_write(&self, trail: &Trail<'_>) -> Result<()> {
        match self.is_blind_reader(trail) {
            true => Err(self.deny_write("write to", &trail.path())),
            false => Ok(()),
        }
    }
}

/// Whether the outcome depends on all that an instance holds, and not only on what is named in it.
fn acts_on_hidden_content(named: &Named<'_, '_>) -> bool {
    let node = named.trail.node();
    match named.operation {
        _ if node.is_some_and(|node| !node.kind().holds_data()) => false,
        Some(Operation::Replace) => true,
        // It exists if anything in it does.
        _ if node.is_some_and(Node::is_non_presence_container) => {
            named.is_annotated || !matches!(named.operation, None | Some(Operation::Merge))
        }
        _ => false,
    }
}
