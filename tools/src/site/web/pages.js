// The page of each node, type, identity and module, and the first page.

/** How many unions in one another are spelt out. Deeper ones are links. */
const UNION_DEPTH = 2;

/** @param {Partial<Described>} row @param {Content[]} remarks @returns {Content} */
function heading({ name, status, description }, ...remarks) {
  return [element("h1", {}, name, " ", remarks, status && remark(status, status)), prose(description)];
}

/** @param {Described} row */
const meaning = ({ description, reference }) => [prose(description), reference && remark(reference)];

/** @template {Described} T @param {T[] | undefined} rows @param {(row: T) => Content} [more] */
function glossary(rows = [], more = () => undefined) {
  return facts(rows.map((row) => [[code(row.name), " ", more(row), row.status && [" ", remark(row.status, row.status)]], meaning(row)]), true);
}

/** Links, each with the start of its description. @param {Subject["sort"]} sort @param {number[] | undefined} ids */
function overview(sort, ids = []) {
  return facts(ids.map((id) => {
    const { name, description = "" } = rowOf({ sort, id });
    const text = description.replaceAll(/\s+/g, " ");
    const end = text.search(/\.( |$)/);
    return [link(sort, id, name), end >= 0 && end < 200 ? text.slice(0, end + 1) : text.slice(0, 200) + (text.length > 200 ? "…" : "")];
  }), true);
}

/** The identities that are derived from one, in any number of steps. @param {number} base */
function derivedFrom(base) {
  const found = new Set([base]);
  for (let known = 0; known < found.size; ) {
    known = found.size;
    MODEL.identities.forEach(({ bases }, id) => bases?.some((one) => found.has(one)) && found.add(id));
  }
  return [...found].slice(1);
}

/** A type and each that it derives from, down to the built-in one.
 * @param {number} id @param {number} depth @returns {Content} */
function derivation(id, depth = 0, isOwnPage = false) {
  const blocks = [];
  for (let at = /** @type {number | undefined} */ (id); at !== undefined; at = MODEL.types[at].base) {
    const type = MODEL.types[at];
    const isLength = type.builtin === "string" || type.builtin === "binary";
    const member = (/** @type {number} */ one) => (depth < UNION_DEPTH ? derivation(one, depth + 1) : element("div", {}, link("type", one)));
    const restrictions = flat([
      facts([
        [isLength ? "Length" : "Range", code(type.range)],
        ["Fraction digits", type.digits?.toString()],
        ["Pattern", lines(type.patterns, ({ text, isInverted }) => [isInverted && "not ", code(text)])],
        ["Units", type.units],
        ["Default", code(type.default)],
        ["Base", links("identity", type.bases)],
        ["Path", code(type.path)],
        ["Target", type.target !== undefined && link("node", type.target)],
        ["Target's type", type.target !== undefined && links("type", [definitionOf(type.target).type ?? at])],
        ["Instance", ["leafref", "instance-identifier"].includes(type.builtin) && (type.requiresInstance ? "required" : "optional")],
      ]),
      glossary(type.items, ({ value }) => remark(`${value}`)),
      type.members?.map(member),
    ]);
    const isShown = isOwnPage && at === id;
    const title = type.name ? [link("type", at), !isShown && prose(type.description)] : type.base === undefined && code(type.builtin);
    if (title || restrictions.length > 0) blocks.push(element("div", { class: "type" }, title, restrictions));
    if (type.name && type.base === undefined) blocks.push(element("div", { class: "type" }, code(type.builtin)));
  }
  return blocks;
}

/** @param {number} id @returns {Content} */
function nodePage(id) {
  const node = definitionOf(id);
  const above = lineage(parentOf(id)).map((at) => link("node", at, definitionOf(at).name));
  const keys = node.keys?.map((key) => childrenOf(id).find((child) => definitionOf(child).isKey && definitionOf(child).name === key) ?? id);
  const role = node.role && remark(node.role === "config" ? "configuration" : "state", node.role);
  return [
    element("p", { class: "crumbs" }, joined([link("module", moduleOf(lineage(id)[0])), ...above], " / ")),
    heading(node, remark(node.isKey ? "key" : node.kind), role),
    facts([
      [isAugment(id) ? "Added by" : "Module", link("module", moduleOf(id))],
      ["Default", joined((node.defaults ?? []).map(code), ", ")],
      ["Units", node.units],
      ["Presence", prose(node.presence)],
      ["Reference", prose(node.reference)],
      ["Extensions", lines(node.extensions, code)],
    ]),
    section("Paths", facts([
      ["XPath", code(xpath(id))],
      ["With prefixes", code(prefixedXpath(id))],
      ["RESTCONF", code(restconfPath(id))],
      ["Rust path", code(rustPath(id))],
      ["Rust member", code(rustMember(id))],
      ["Rust type", code(rustNames(id).type || undefined)],
    ])),
    section("Constraints", facts([
      ["Keys", joined((keys ?? []).map((key) => link("node", key, definitionOf(key).name)), ", ")],
      ["Mandatory", node.isMandatory && "yes"],
      ["At least", node.min?.toString()],
      ["At most", node.max?.toString()],
      ["Ordered by", node.isOrdered && "user"],
      ["Unique", lines(node.uniques, code)],
      ["When", lines(node.whens, ({ text, onParent }) => [code(text), onParent && [" ", remark("from the parent")]])],
      ["Must", lines(node.musts, ({ text, message }) => [code(text), prose(message)])],
      ["If feature", lines(node.features, code)],
    ])),
    node.type !== undefined && section("Type", derivation(node.type)),
    section("Children", overview("node", childrenOf(id))),
  ];
}

/** A type, and all that derive from it or have it as a member. @param {number} sought */
function typesWith(sought) {
  const found = new Set([sought]);
  for (let known = 0; known < found.size; ) {
    known = found.size;
    MODEL.types.forEach(({ base = -1, members = [] }, id) => [base, ...members].some((one) => found.has(one)) && found.add(id));
  }
  return found;
}

/** @param {number} id @returns {Content} */
function typePage(id) {
  const type = MODEL.types[id];
  const family = typesWith(id);
  const users = where(MODEL.nodes, (_, node) => family.has(definitionOf(node).type ?? -1));
  return [
    heading({ ...type, name: typeName(id) }, remark(type.name ? "typedef" : "type")),
    facts([["Module", type.module !== undefined && link("module", type.module)], ["Reference", prose(type.reference)]]),
    section("Type", derivation(id, 0, true)),
    section("Used by", lines(users, (node) => link("node", node))),
  ];
}

/** @param {number} id @returns {Content} */
function identityPage(id) {
  const identity = MODEL.identities[id];
  return [
    heading(identity, remark("identity")),
    facts([["Module", link("module", identity.module)], ["Base", links("identity", identity.bases)], ["Reference", prose(identity.reference)]]),
    section("Derived identities", lines(derivedFrom(id), (derived) => link("identity", derived))),
  ];
}

/** @param {number} id @returns {Content} */
function modulePage(id) {
  const module = MODEL.modules[id];
  const added = where(MODEL.nodes, (_, node) => node !== ROOT && moduleOf(node) === id && isAugment(node));
  return [
    heading(module, remark("module"), !module.isImplemented && remark("only imported"), module.isMounted && remark("mounted")),
    facts([
      ["Revision", module.revision],
      ["Namespace", code(module.namespace)],
      ["Prefix", code(module.prefix)],
      ["Imports", links("module", module.imports)],
      ["Imported by", links("module", where(MODEL.modules, ({ imports }) => imports?.includes(id)))],
      ["Deviated by", links("module", module.deviatedBy)],
      ["Submodules", module.submodules?.join(", ")],
      ["Organization", prose(module.organization)],
      ["Contact", prose(module.contact)],
      ["Reference", prose(module.reference)],
      ["Extensions", lines(module.extensions, code)],
    ]),
    section("Top-level nodes", overview("node", childrenOf(ROOT).filter((node) => moduleOf(node) === id))),
    section("Nodes added to other modules", lines(added, (node) => link("node", node))),
    section("Typedefs", overview("type", module.typedefs)),
    section("Identities", overview("identity", where(MODEL.identities, (identity) => identity.module === id))),
    section("Features", glossary(module.features, ({ isOff }) => isOff && remark("not enabled"))),
    section("Groupings", glossary(module.groupings)),
    section("Extension keywords", glossary(module.keywords)),
    section("Annotations", glossary(module.annotations)),
    section("Revisions", glossary(module.revisions)),
  ];
}

/** @returns {Content} */
function firstPage() {
  const keys = "Press / to search. In the tree, the arrow keys move and fold, and Enter goes to the page.";
  return [
    heading({ name: "Modules", description: keys }),
    overview("module", where(MODEL.modules, ({ isNamed }) => isNamed)),
    section("What they need", overview("module", where(MODEL.modules, ({ isNamed }) => !isNamed))),
  ];
}

/** @param {Subject} subject */
const pageOf = ({ sort, id }) => ({ node: nodePage, type: typePage, identity: identityPage, module: modulePage })[sort](id);
