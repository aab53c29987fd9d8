//! Dependency graphs: the order to compile things in, and the cycles that forbid one.

use std::collections::VecDeque;
use std::hash::Hash;

use foldhash::{HashMap, HashSet};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Stmt;
use crate::diagnostic::{Code, Diagnostic, Report};

/// Things of type `K`, with the statements by which one depends on another.
pub(super) struct Dependencies<'a, K> {
    graph: DiGraph<K, Stmt<'a>>,
    indices: HashMap<K, NodeIndex>,
}

pub(super) struct Sorted<'a, K> {
    /// Each thing after those that it depends on, cycles aside.
    pub(super) order: Vec<K>,
    /// Every statement that lies on a cycle.
    pub(super) broken: Vec<Stmt<'a>>,
}

impl<'a, K: Copy + Eq + Hash> Dependencies<'a, K> {
    pub(super) fn new() -> Self {
        Self { graph: DiGraph::new(), indices: HashMap::default() }
    }

    pub(super) fn add(&mut self, key: K) -> NodeIndex {
        *self.indices.entry(key).or_insert_with(|| self.graph.add_node(key))
    }

    pub(super) fn depend(&mut self, from: K, on: K, through: Stmt<'a>) {
        let (from, on) = (self.add(from), self.add(on));
        self.graph.add_edge(from, on, through);
    }

    /// Reports each cycle once, with its members, which `name` describes.
    pub(super) fn sort(
        &self,
        code: Code,
        name: impl Fn(K) -> String,
        faults: &mut Vec<Diagnostic>,
    ) -> Sorted<'a, K> {
        let mut sorted = Sorted { order: Vec::new(), broken: Vec::new() };
        // Unlike Tarjan's, this implementation does not recurse, so no chain is too long for it.
        for component in kosaraju_scc(&self.graph) {
            sorted.order.extend(component.iter().map(|&member| self.graph[member]));
            let Some(&first) = component.iter().min() else { continue };
            if component.len() == 1 && !self.graph.contains_edge(first, first) {
                continue;
            }
            let members: HashSet<_> = component.iter().copied().collect();
            let edges = component.iter().flat_map(|&member| self.graph.edges(member));
            sorted
                .broken
                .extend(edges.filter(|e| members.contains(&e.target())).map(|e| *e.weight()));
            let cycle = self.shortest_cycle(first, &members);
            let mut chain: Vec<_> =
                cycle.iter().map(|edge| name(self.graph[edge.source()])).collect();
            chain.push(name(self.graph[first]));
            let message = format!("{} depends on itself: {}", chain[0], chain.join(" -> "));
            let fault = faults.report(code, cycle[0].weight().span(), message);
            for (at, edge) in cycle.iter().enumerate().skip(1).take(20) {
                fault.label(edge.weight().span(), format!("{} needs {}", chain[at], chain[at + 1]));
            }
        }
        sorted
    }

    fn shortest_cycle(
        &self,
        start: NodeIndex,
        members: &HashSet<NodeIndex>,
    ) -> Vec<EdgeReference<'_, Stmt<'a>>> {
        let mut reached_by = HashMap::default();
        let mut queue = VecDeque::from([start]);
        while let Some(at) = queue.pop_front() {
            for edge in self.graph.edges(at).filter(|edge| members.contains(&edge.target())) {
                reached_by.entry(edge.target()).or_insert_with(|| {
                    queue.push_back(edge.target());
                    edge
                });
            }
        }
        let before = |edge: &EdgeReference<'_, Stmt<'a>>| {
            reached_by.get(&edge.source()).copied().filter(|_| edge.source() != start)
        };
        let mut cycle: Vec<_> =
            std::iter::successors(reached_by.get(&start).copied(), before).collect();
        cycle.reverse();
        cycle
    }
}
