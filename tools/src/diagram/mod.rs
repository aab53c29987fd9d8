//! Tree diagrams (RFC 8340).

mod wrap;

use std::fmt::Write;
use std::sync::Arc;

use yang_parser::__private::{
    Absence, CompilerSteps, Keyword, Model, Purpose, Reference, Request, Stmt, Unit, bad_request,
    examine, excuse_absent_modules, fail_if_fatal, plain, with_mounts,
};
use yang_parser::{Compiler, Diagnostic, Error};
use yang_schema::__private::methods::*;
use yang_schema::{Module, Mount, Node, NodeKind, Schema, Status};

use self::wrap::Line;

/// Says what a tree diagram (RFC 8340) shows.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Diagram {
    path: Option<String>,
    depth: Option<usize>,
    groupings: bool,
    structures: bool,
    mount_points: bool,
    width: Option<usize>,
    is_flat: bool,
}

/// A tree diagram, as text.
#[derive(Clone, Debug)]
pub struct Drawing {
    text: String,
    warnings: Vec<Diagnostic>,
}

impl Drawing {
    /// The diagram of each module; empty if there is no node to draw.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The faults in the modules that did not prevent it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl Diagram {
    /// A diagram of all data nodes, augments, operations and notifications.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only the way to this node, and what lies below it. Steps may have a prefix or module name.
    pub fn path(self, path: impl Into<String>) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// Only this many levels, counted from the end of the path. Those below are shown as `...`.
    pub fn depth(self, levels: usize) -> Self {
        Self { depth: Some(levels), ..self }
    }

    /// Whether to add the top-level groupings.
    pub fn groupings(self, groupings: bool) -> Self {
        Self { groupings, ..self }
    }

    /// Whether to add `yang-data` and `structure` definitions.
    pub fn structures(self, structures: bool) -> Self {
        Self { structures, ..self }
    }

    /// Whether to flag mount points with `mp`, as those are where something is mounted.
    pub fn mount_points(self, mount_points: bool) -> Self {
        Self { mount_points, ..self }
    }

    /// Wraps the lines that have more characters than this, as RFC 8340 section 3.1 says.
    pub fn width(self, characters: usize) -> Self {
        Self { width: Some(characters), ..self }
    }

    /// Whether to list the nodes instead of drawing them. Each line has a path, a kind and flags, and
    /// for a leaf its type and its built-in type, with tabs between them.
    pub fn flat(self, is_flat: bool) -> Self {
        Self { is_flat, ..self }
    }

    /// Draws each module that the compiler names.
    ///
    /// # Errors
    ///
    /// If the modules do not compile, or the path leads to no node.
    pub fn draw(&self, compiler: &Compiler) -> Result<Drawing, Error> {
        let (mut faults, whole) = (Vec::new(), with_mounts(compiler)?);
        let whole = whole.as_ref().map(|compiled| &**compiled.schema());
        let (mut library, named) = compiler.open(&compiler.unfolded()?, &mut faults);
        let purpose = if self.groupings { Purpose::DrawGroupings } else { Purpose::Draw };
        let request = Request { named: &named, features: compiler.chosen_features(), purpose };
        let drawn = library.pinned.chosen(&named);
        let text = examine(&mut library, &request, &mut faults, |model, _| {
            let is_named = |unit: &&Unit| drawn.iter().any(|file| Arc::ptr_eq(file, &unit.file));
            let units: Vec<_> = model.sources.linked.named_units().filter(is_named).collect();
            let path =
                self.path.iter().flat_map(|path| path.split('/')).filter(|step| !step.is_empty());
            let path: Vec<_> = path.map(Reference::new).collect();
            let draw = |&unit| {
                Painter { diagram: self, model, whole, units: &units, unit, path: &path }.module()
            };
            units.iter().filter_map(draw).collect::<Vec<_>>().join(if self.is_flat {
                ""
            } else {
                "\n"
            })
        });
        if whole.is_some() {
            excuse_absent_modules(compiler, &mut faults);
        }
        let warnings = fail_if_fatal(faults, &library)?;
        if let Some(path) = self.path.as_ref().filter(|_| text.is_empty()) {
            let message = format!("the diagram has no node at `{path}`");
            return Err(bad_request(message));
        }
        Ok(Drawing { text, warnings })
    }
}

struct Painter<'p, 'm, 'a> {
    diagram: &'p Diagram,
    model: Model<'m, 'a>,
    /// The schema that has the mounted nodes, whose statements are not at hand.
    whole: Option<&'m Schema>,
    /// All that are drawn, and the one at hand.
    units: &'p [&'a Unit],
    unit: &'a Unit,
    path: &'p [Reference<'p>],
}

/// Where a run of siblings is drawn.
#[derive(Clone, Copy)]
struct Level<'l> {
    margin: &'l str,
    /// The steps of the path that are still to take.
    path: &'l [Reference<'l>],
    depth: usize,
    /// The column of the types, which the nodes of a choice share with its siblings.
    width: Option<usize>,
    /// What is mounted at their parent.
    mount: Option<Mount<'l>>,
}

impl<'p, 'm, 'a> Painter<'p, 'm, 'a> {
    fn module(&self) -> Option<String> {
        let (sources, file, mut out) = (self.model.sources, &self.unit.file, String::new());
        let own = self.model.schema.root().children().filter(|&node| self.is_own(node));
        let own: Vec<_> = own.collect();
        let of_kind = |kind| own.iter().copied().filter(move |node| node.kind() == kind);
        let data: Vec<_> =
            own.iter().copied().filter(|node| !node.kind().starts_message()).collect();
        self.siblings(
            &data,
            Level { margin: "  ", path: self.path, depth: 0, width: None, mount: None },
            &mut out,
        );
        out += &self.augments(Keyword::Augment);
        for (title, kind) in [("rpcs", NodeKind::Rpc), ("notifications", NodeKind::Notification)] {
            out += &paragraph(self.section(title, &of_kind(kind).collect::<Vec<_>>(), self.path));
        }
        let is_grouping = |node: &Node<'_>| sources.absence(*node) == Some(Absence::Unused);
        let (groupings, templates): (Vec<_>, Vec<_>) =
            of_kind(NodeKind::YangData).partition(is_grouping);
        let mut named_sections = |keyword, nodes: Vec<Node<'m>>| {
            let section = |node: Node<'m>| {
                self.section(
                    &format!("{keyword} {}", node.name()),
                    &node.children().collect::<Vec<_>>(),
                    self.path,
                )
            };
            out += &paragraph(nodes.into_iter().map(section).collect());
        };
        named_sections("grouping", groupings);
        if self.diagram.structures {
            named_sections("yang-data", templates);
            named_sections("structure", of_kind(NodeKind::Structure).collect());
            out += &self.augments(Keyword::Prefixed);
        }
        if self.diagram.is_flat {
            let rows = out.lines().filter(|line| line.contains('\t'));
            return Some(rows.flat_map(|row| [row, "\n"]).collect());
        }
        let title = match file.is_submodule() {
            true => format!("submodule: {} (belongs-to {})", file.name(), file.module_name()),
            false => format!("module: {}", file.name()),
        };
        let title = wrap::heading("", &title, self.diagram.width);
        (!out.is_empty()).then(|| format!("{title}\n{out}"))
    }

    /// Whether a statement is in the file at hand, or in a submodule that it includes.
    fn has(&self, statement: Stmt<'a>) -> bool {
        let (unit, owner) = (self.unit, statement.owner);
        owner.module == unit.module
            && (!unit.file.is_submodule() || self.model.sources.linked.includes(unit, owner))
    }

    fn is_own(&self, top: Node<'m>) -> bool {
        let sources = self.model.sources;
        sources
            .brought_by(top)
            .last()
            .or(sources.statement(top))
            .is_some_and(|statement| self.has(statement))
    }

    /// Those whose targets are drawn are shown in place instead.
    fn augments(&self, keyword: Keyword) -> String {
        let mut augments: Vec<_> = self.model.sources.augments(self.model.schema).collect();
        augments.retain(|&(statement, target, _)| {
            let top = std::iter::once(target)
                .chain(target.ancestors())
                .filter(|n| n.parent().is_some())
                .last();
            let draws =
                |&unit: &&'a Unit| top.is_some_and(|top| Painter { unit, ..*self }.is_own(top));
            let is_in_place = self.units.iter().any(draws)
                || target.raw().module == self.unit.module && !self.unit.file.is_submodule();
            statement.keyword() == keyword && self.has(statement) && !is_in_place
        });
        augments.sort_by_key(|(statement, ..)| statement.origin());
        let section = |(statement, target, added): (Stmt<'a>, Node<'m>, Vec<Node<'m>>)| {
            let mut way: Vec<_> = std::iter::once(target).chain(target.ancestors()).collect();
            way.pop();
            let path = way.iter().rev().try_fold(self.path, |path, &node| self.step(node, path))?;
            let is_shorthand = |node: Node<'m>| self.model.sources.is_implicit(node);
            let written = |node: Node<'m>| {
                node.children().next().filter(|_| is_shorthand(node)).unwrap_or(node)
            };
            let kind = if keyword == Keyword::Augment { "augment" } else { "augment-structure" };
            let title = format!("{kind} {}", plain(statement.argument()));
            Some(self.section(&title, &added.into_iter().map(written).collect::<Vec<_>>(), path))
        };
        paragraph(augments.into_iter().filter_map(section).collect())
    }

    fn section(&self, title: &str, nodes: &[Node<'m>], path: &'p [Reference<'p>]) -> String {
        let mut out = String::new();
        self.siblings(
            nodes,
            Level { margin: "    ", path, depth: 0, width: None, mount: None },
            &mut out,
        );
        let title = wrap::heading("  ", &format!("{title}:"), self.diagram.width);
        if out.is_empty() || self.diagram.is_flat { out } else { format!("{title}\n{out}") }
    }

    /// The rest of the path below a node; `None` if the path does not lead through it.
    fn step<'l>(&self, node: Node<'m>, path: &'l [Reference<'l>]) -> Option<&'l [Reference<'l>]> {
        let Some((step, rest)) = path.split_first() else { return Some(path) };
        let module = node.module();
        let is_named = step.name == node.name()
            && step.prefix.is_none_or(|prefix| {
                prefix == module.name()
                    || prefix == module.prefix()
                    || self
                        .unit
                        .prefix(prefix)
                        .is_some_and(|known| known.module == Some(module.raw_id()))
            });
        let leads_on =
            |path| self.children(node).into_iter().any(|child| self.step(child, path).is_some());
        if is_named && (rest.is_empty() || leads_on(rest)) {
            return Some(rest);
        }
        (is_choice_or_case(node) && leads_on(path)).then_some(path)
    }

    fn is_drawn(&self, node: Node<'m>) -> bool {
        let sources = self.model.sources;
        if !self.has_source(node) {
            return !matches!(node.kind(), NodeKind::Input | NodeKind::Output)
                || node.children().len() > 0;
        }
        // A submodule is drawn without what its siblings add to it.
        let is_from_sibling = |by: Stmt<'a>| {
            by.owner.module == self.unit.module
                && !self.units.iter().any(|&unit| Painter { unit, ..*self }.has(by))
        };
        matches!(sources.absence(node), None | Some(Absence::Unused))
            && !sources.brought_by(node).last().is_some_and(is_from_sibling)
            && (!matches!(node.kind(), NodeKind::Input | NodeKind::Output)
                || node.children().any(|child| self.is_drawn(child)))
    }

    fn siblings(&self, nodes: &[Node<'m>], level: Level<'_>, out: &mut String) {
        let drawn = nodes.iter().filter(|&&node| self.is_drawn(node));
        let drawn: Vec<_> =
            drawn.filter_map(|&node| Some((node, self.step(node, level.path)?))).collect();
        if !drawn.is_empty() && self.diagram.depth.is_some_and(|most| level.depth >= most) {
            let _ = writeln!(out, "{}...", level.margin);
            return;
        }
        let widest = || drawn.iter().map(|&(node, _)| self.width(node)).max().unwrap_or(0);
        let width = level.width.unwrap_or_else(widest);
        for (at, &(node, path)) in drawn.iter().enumerate() {
            // RFC 8340 section 4.1.
            let is_referenced =
                level.mount.is_some_and(|own| own.referenced_nodes().any(|top| top == node));
            let is_mounted = level.mount.is_some() && node.mounted_in() == level.mount;
            let mark = if is_referenced {
                "@"
            } else if is_mounted {
                "/"
            } else {
                ""
            };
            let margin =
                format!("{}{}", level.margin, if at + 1 == drawn.len() { "   " } else { "|  " });
            if !self.diagram.is_flat {
                *out += &self.line(node, mark, width).wrapped(
                    level.margin,
                    &margin,
                    self.diagram.width,
                );
            } else if !is_referenced && !is_choice_or_case(node) {
                *out += &self.row(node);
            }
            let width = is_choice_or_case(node).then(|| width.saturating_sub(3));
            // Levels count from the end of the path.
            let depth = level.depth + usize::from(path.is_empty());
            let (children, mount) = (self.children(node), self.mounted(node));
            if !is_referenced {
                self.siblings(&children, Level { margin: &margin, path, depth, width, mount }, out);
            } else if !children.is_empty() {
                let _ = writeln!(out, "{margin}...");
            }
        }
    }

    fn has_source(&self, node: Node<'m>) -> bool {
        std::ptr::eq(node.schema(), self.model.schema)
    }

    fn mounted(&self, node: Node<'m>) -> Option<Mount<'m>> {
        node.mount_label()?;
        match self.has_source(node) {
            true => self.whole?.find(&node.to_string())?.mounted(),
            false => node.mounted(),
        }
    }

    /// Its own, those that are mounted, and those that parent references lead into.
    fn children(&self, node: Node<'m>) -> Vec<Node<'m>> {
        let own = node.children().filter(|child| child.mounted_in() == node.mounted_in());
        let others = self
            .mounted(node)
            .into_iter()
            .flat_map(|all| all.nodes().chain(all.referenced_nodes()));
        own.chain(others).collect()
    }

    fn width(&self, node: Node<'m>) -> usize {
        match is_choice_or_case(node) {
            true => 3 + node.children().map(|child| self.width(child)).max().unwrap_or(0),
            false => self.name(node).len(),
        }
    }

    fn name(&self, node: Node<'m>) -> String {
        match node.raw().module == self.unit.module && self.has_source(node) {
            true => node.name().into(),
            false => format!("{}:{}", node.module().prefix(), node.name()),
        }
    }

    /// `mount` is the mark of a node below a mount point.
    fn line(&self, node: Node<'m>, mount: &str, width: usize) -> Line {
        let (sources, name, flags) = (self.model.sources, self.name(node), self.flags(node));
        let status = || {
            let is_written = node.kind() == NodeKind::Case || !sources.is_implicit(node);
            sources.statement(node).filter(|_| is_written).map_or(Status::Current, Stmt::status)
        };
        let status = match if self.has_source(node) { status() } else { node.status() } {
            Status::Current => '+',
            Status::Deprecated => 'x',
            Status::Obsolete => 'o',
        };
        let optional = if node.is_mandatory() || node.is_key() { "" } else { "?" };
        let mut detail = String::new();
        let mut typed = |mark: &str, ty: &str| {
            detail = ty.to_owned();
            format!("{flags} {:1$}  ", name.clone() + mark + mount, width + 1)
        };
        let head = match node.kind() {
            NodeKind::Case => format!(":({name})"),
            NodeKind::Choice => format!("{flags} ({name}){optional}{mount}"),
            NodeKind::Container if node.presence().is_some() => format!("{flags} {name}!{mount}"),
            NodeKind::List => {
                let keys = match self.has_source(node) {
                    true => {
                        one_line(sources.property(node, Keyword::Key).map_or("", Stmt::argument))
                    }
                    false => node.keys().map(Node::name).collect::<Vec<_>>().join(" "),
                };
                detail = format!("[{keys}]");
                format!("{flags} {name}*{mount}")
            }
            NodeKind::Leaf => typed(optional, &self.type_name(node)),
            NodeKind::LeafList => typed("*", &self.type_name(node)),
            kind @ (NodeKind::Anydata | NodeKind::Anyxml) => typed(optional, &format!("<{kind}>")),
            _ => format!("{flags} {name}{mount}"),
        };
        let mut features = Vec::new();
        for feature in node.if_features().map(one_line) {
            if !features.contains(&feature) {
                features.push(feature);
            }
        }
        let features = (!features.is_empty()).then(|| format!("{{{}}}?", features.join(",")));
        let rest = Some(detail).filter(|detail| !detail.is_empty()).into_iter().chain(features);
        Line { head: format!("{status}--{head}"), rest: rest.collect() }
    }

    /// A line of the flat list.
    fn row(&self, node: Node<'m>) -> String {
        let types = node
            .ty()
            .map(|ty| format!("\t{}\t{}", self.type_name(node), ty.resolved().builtin().name()));
        // Groupings and templates have names apart, which a data node may have too.
        let path = node.to_string();
        let path = match node.ancestors().find(|above| above.kind() == NodeKind::YangData) {
            Some(top) => {
                let is_grouping = self.has_source(top)
                    && self.model.sources.absence(top) == Some(Absence::Unused);
                let keyword = if is_grouping { "grouping" } else { "yang-data" };
                format!("{keyword} {}", path.trim_start_matches('/'))
            }
            None => path,
        };
        format!("{path}\t{}\t{}{}\n", node.kind(), self.flags(node), types.unwrap_or_default())
    }

    fn flags(&self, node: Node<'m>) -> &'static str {
        let is_flagged = self.diagram.mount_points || self.mounted(node).is_some();
        let lineage = || std::iter::once(node).chain(node.ancestors());
        let context = lineage().find(|n| n.kind().starts_message() || n.kind() == NodeKind::Input);
        match (node.kind(), context.map(Node::kind)) {
            (_, Some(NodeKind::Structure)) => "",
            _ if is_flagged && node.mount_label().is_some() => "mp",
            (NodeKind::Rpc | NodeKind::Action, _) => "-x",
            (NodeKind::Notification, _) => "-n",
            (_, Some(NodeKind::Input)) => "-w",
            // A template ignores `config`. In a grouping nothing is configuration yet, but may be state.
            (_, Some(NodeKind::YangData))
                if self.model.sources.absence(node) != Some(Absence::Unused)
                    || lineage().all(|n| n.definition().config != Some(false)) =>
            {
                ""
            }
            _ if node.is_config() => "rw",
            _ => "ro",
        }
    }

    fn type_name(&self, node: Node<'m>) -> String {
        if let Some(ty) = node.ty().filter(|_| !self.has_source(node)) {
            return match (ty.typedefs().next(), ty.leafref()) {
                (None, Some(leafref)) => {
                    format!("-> {}", self.shortened(leafref.path().text(), node.module()))
                }
                (Some(own), _) if own.module().name() != node.module().name() => {
                    format!("{}:{}", own.module().prefix(), own.name())
                }
                _ => ty.name().into(),
            };
        }
        let Some(ty) = self.model.sources.property(node, Keyword::Type) else {
            return String::new();
        };
        match ty.value_of(Keyword::Path) {
            Some(path) => format!("-> {}", self.shortened(path, node.module())),
            None => ty.argument().into(),
        }
    }

    /// A path with a prefix only where the module changes.
    fn shortened(&self, path: &str, module: Module<'m>) -> String {
        let mut current = module.prefix();
        let shorten = |step| match Reference::new(step) {
            Reference { prefix: Some(prefix), name, .. }
                if std::mem::replace(&mut current, prefix) == prefix =>
            {
                name
            }
            _ => step,
        };
        one_line(&path.split('/').map(shorten).collect::<Vec<_>>().join("/"))
    }
}

fn is_choice_or_case(node: Node<'_>) -> bool {
    matches!(node.kind(), NodeKind::Choice | NodeKind::Case)
}

fn one_line(text: &str) -> String {
    plain(text.split_whitespace().collect::<Vec<_>>().join(" ")).into()
}

fn paragraph(text: String) -> String {
    if text.is_empty() { text } else { format!("\n{text}") }
}
