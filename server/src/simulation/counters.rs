//! State leaves that grow with time. They are worked out when a read reaches them.

use std::collections::HashSet;
use std::future::ready;
use std::sync::Arc;
use std::time::{Duration, Instant};

use yang_runtime::datastore::Pull;
use yang_runtime::schema::{Builtin, Predicate};
use yang_runtime::{InstanceIdentifier, Result, Schema, Tree, Value};

use super::model::cargo_yang_simulation::simulation;
use super::rules::{Compiled, Rules, text};
use super::selector::{Slot, lineage, step, up_from};
use super::{Inputs, Simulator, invalid};
use crate::{Server, lock};

pub(super) struct Counter {
    slot: Slot,
    /// The leaf in every entry.
    pattern: InstanceIdentifier,
    most: u64,
    since: Instant,
}

impl Compiled for Counter {
    type Source = simulation::Counter;

    fn new(source: &Self::Source, schema: &Arc<Schema>) -> Result<Self> {
        let slot = Slot::new(text(&source.path), schema)?;
        let refuse = || invalid("a counter is a state leaf of an unsigned type without a range");
        let ty = slot.leaf().ty().filter(|_| slot.leaf().is_state()).ok_or_else(refuse)?;
        let most = match ty.builtin() {
            Builtin::Uint8 => u8::MAX.into(),
            Builtin::Uint16 => u16::MAX.into(),
            Builtin::Uint32 => u32::MAX.into(),
            Builtin::Uint64 => u64::MAX,
            _ => return Err(refuse()),
        };
        ty.parse("0").and(ty.parse(&most.to_string())).map_err(|_| refuse())?;
        let pattern = lineage(slot.leaf()).into_iter().map(step).collect();
        Ok(Self { slot, pattern, most, since: Instant::now() })
    }
}

fn grown(start: u64, rate: u32, time: Duration, most: u64) -> u128 {
    (u128::from(start) + u128::from(rate) * time.as_millis() / 1000) % (u128::from(most) + 1)
}

impl Simulator {
    /// Returns the leaves that the rules count.
    pub(super) fn provide_counters(
        self: &Arc<Self>,
        server: &Server,
        rules: &Rules,
    ) -> Result<HashSet<InstanceIdentifier>> {
        let patterns: HashSet<_> = rules.counters.iter().map(|rule| rule.pattern.clone()).collect();
        for pattern in patterns.iter().filter(|&new| lock(&self.provided).insert(new.clone())) {
            let (this, own) = (self.clone(), pattern.clone());
            server.datastores().provide_tree(pattern, move |pull| {
                let inputs = lock(&this.inputs).clone();
                ready(count(&inputs, &own, &pull))
            })?;
        }
        Ok(patterns)
    }
}

fn count(inputs: &Inputs, pattern: &InstanceIdentifier, pull: &Pull) -> Result<Tree> {
    let (mut tree, given) = (pull.new_tree(), inputs.described.supplied());
    let rules: Vec<_> =
        inputs.rules.counters.iter().filter(|rule| rule.pattern == *pattern).collect();
    // Where no rule fits, the value of a file stands still.
    let mut still = Vec::new();
    given.walk(pattern, |trail| still.extend((!rules.is_empty()).then(|| trail.path())))?;
    for leaf in still {
        let is_entry = |path: &InstanceIdentifier| {
            path.steps().last().is_some_and(|last| *last.predicate() != Predicate::None)
        };
        if up_from(&leaf).find(is_entry).is_none_or(|entry| pull.known().contains(entry)) {
            given.value(&leaf)?.map_or(Ok(()), |value| tree.set_value(&leaf, value))?;
        }
    }
    for rule in rules.into_iter().rev() {
        let (rate, time) = (rule.source.rate.unwrap_or_default(), rule.since.elapsed());
        for (_, leaf) in rule.slot.places(pull.known()) {
            let start = given.value(&leaf)?.and_then(|value| value.to_string().parse().ok());
            let now = grown(start.unwrap_or(rule.source.start().into()), rate, time, rule.most);
            tree.set_value(leaf, Value::String(now.to_string().into()))?;
        }
    }
    Ok(tree)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_counter_wraps_at_the_end_of_its_type() {
        let time = Duration::from_millis(2500);
        assert_eq!(grown(7, 100, time, u32::MAX.into()), 257);
        assert_eq!(grown(7, 100, time, u8::MAX.into()), 1);
        assert_eq!(grown(u64::MAX, 100, time, u64::MAX), 249);
    }
}
