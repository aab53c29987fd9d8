//! Reading part of a tree: filters, depth, and the reporting of defaults.

mod element;
mod evaluate;
pub(crate) mod filter;
mod project;
mod reach;
pub(crate) mod reply;
pub(crate) mod scope;
mod subtree;

pub use evaluate::XPathValue;
pub use filter::Filter;
pub(crate) use filter::Resolved;
pub(crate) use project::Lens;
pub(crate) use reach::Reach;

use crate::base::error::Result;
use crate::tree::{Branch, Hop, Retain, Tree};
use crate::xpath::{Accessible, Judge, Meter, Stop, Veil};

/// How defaults are reported (RFC 6243 section 3).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WithDefaults {
    /// What the tree has, whatever its value.
    #[default]
    Explicit,
    /// Also the defaults that are in use.
    ReportAll,
    /// The same, with [`IsDefault`](crate::IsDefault) on those that the tree does not have.
    ReportAllTagged,
    /// Nothing that has its default value.
    Trim,
}

crate::__enumeration!(WithDefaults: Explicit "explicit", ReportAll "report-all", ReportAllTagged "report-all-tagged", Trim "trim");

/// What to read of a tree. A node is returned if it passes all options, with the nodes above it
/// and the keys of their entries.
#[derive(Clone, Debug, Default)]
pub struct Query {
    filter: Option<Filter>,
    max_depth: Option<u32>,
    /// Whether depth counts from what the filter selects, even if other options do not.
    is_depth_fixed: bool,
    config: Option<bool>,
    defaults: WithDefaults,
    max_work: Option<u64>,
    stop: Option<Stop>,
}

impl Query {
    /// A query for everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only what a filter selects.
    #[must_use]
    pub fn filter(self, filter: Filter) -> Self {
        Self { filter: Some(filter), ..self }
    }

    /// Only so many levels of each topmost node that passes all other options; 1 is the node
    /// without its children (RFC 8526 section 4).
    #[must_use]
    pub fn max_depth(self, levels: u32) -> Self {
        Self { max_depth: Some(levels.max(1)), is_depth_fixed: false, ..self }
    }

    /// Only so many levels of each node that the filter selects (RFC 8040 section 4.8.2).
    #[must_use]
    pub fn max_levels(self, levels: u32) -> Self {
        Self { is_depth_fixed: true, ..self.max_depth(levels) }
    }

    /// Only configuration, or only state data.
    #[must_use]
    pub fn config(self, config: bool) -> Self {
        Self { config: Some(config), ..self }
    }

    /// How to report defaults. A filter sees the defaults that are reported.
    #[must_use]
    pub fn with_defaults(self, defaults: WithDefaults) -> Self {
        Self { defaults, ..self }
    }

    /// Gives up once the filter has done this much work. A unit is a node that is visited or
    /// compared, a step of the filter, or 32 bytes of text.
    #[must_use]
    pub fn max_work(self, visits: u64) -> Self {
        Self { max_work: Some(visits), ..self }
    }

    /// Gives up once this is raised.
    #[must_use]
    pub fn stop_on(self, stop: Stop) -> Self {
        Self { stop: Some(stop), ..self }
    }

    fn meter(&self) -> Meter {
        Meter::new(self.max_work, self.stop.clone())
    }

    /// For `<operational>`, where a default that is in use is a value like any other.
    pub(crate) fn in_use(&self) -> Self {
        let is_explicit = self.defaults == WithDefaults::Explicit;
        self.clone().with_defaults(if is_explicit {
            WithDefaults::ReportAll
        } else {
            self.defaults
        })
    }
}

/// What a datastore adds to a query.
#[derive(Default)]
pub(crate) struct Setting<'s> {
    pub(crate) lens: Option<&'s dyn Lens>,
    /// For `<operational>`: where the defaults of configuration are in use.
    pub(crate) applied: Option<&'s Branch>,
    /// No state data exists by default.
    pub(crate) is_configuration: bool,
    /// The defaults of state data are reported in the explicit mode too, as by `<get>`.
    pub(crate) has_state_defaults: bool,
    /// What the reader may see, unless that is everything.
    pub(crate) judge: Option<&'s Judge>,
    /// Only what lies at this instance, or on the way to it, has to be returned.
    pub(crate) focus: &'s [Hop<'s>],
}

impl Tree {
    /// The part of the tree that a query asks for. It shares what it can with this tree.
    ///
    /// # Errors
    ///
    /// If the filter does not fit the schema, or needs more work than the query allows.
    pub fn query(&self, query: &Query) -> Result<Tree> {
        self.query_in(query, &Setting::default())
    }

    pub(crate) fn query_in(&self, query: &Query, setting: &Setting<'_>) -> Result<Tree> {
        let meter = query.meter();
        let resolved =
            query.filter.as_ref().map(|filter| filter.resolve(&self.schema, &meter)).transpose()?;
        let accessible = || {
            let mut tree = Accessible::new(&self.schema, &self.root);
            tree.has_defaults =
                matches!(query.defaults, WithDefaults::ReportAll | WithDefaults::ReportAllTagged);
            tree.hides_config_defaults =
                setting.has_state_defaults && query.defaults == WithDefaults::Explicit;
            tree.has_defaults |= tree.hides_config_defaults;
            tree.has_state = !setting.is_configuration;
            tree.applied = setting.applied;
            tree
        };
        let mut tree = accessible();
        let all: &Judge = &|_| Retain::All;
        let judge = setting.judge.or((!setting.focus.is_empty()).then_some(all));
        tree.veil = judge.map(|judge| Box::new(Veil::new(accessible(), judge, setting.focus)));
        tree.meter = meter;
        let selected = resolved.as_ref().map_or_else(
            || tree.descend(&self.message_hops().unwrap_or_default()).into_iter().collect(),
            |filter| filter.select(&tree),
        );
        tree.meter.check()?;
        // What is returned costs no more than there is data.
        tree.meter.lift_limit();
        let root = project::project(&tree, query, setting, selected);
        tree.meter.check().map(|()| Tree::from_branch(self.schema.clone(), root))
    }
}
