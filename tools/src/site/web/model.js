// Look-ups in the tables, and the addresses of pages.

const ROOT = 0;

/** @param {number} id */
const parentOf = (id) => MODEL.nodes[id][0];
/** @param {number} id */
const definitionOf = (id) => MODEL.definitions[MODEL.nodes[id][1]];
/** @param {number} id */
const moduleOf = (id) => MODEL.nodes[id][2];
/** Whether another module than its parent's has added a node. @param {number} id */
const isAugment = (id) => parentOf(id) !== ROOT && moduleOf(id) !== moduleOf(parentOf(id));

/** The indices of the rows that pass a test.
 * @template T @param {T[]} table @param {(row: T, id: number) => unknown} test */
function where(table, test) {
  return [...table.keys()].filter((id) => test(table[id], id));
}

/** @type {Map<number, number[]>} */
const CHILDREN = new Map();
for (let id = 1; id < MODEL.nodes.length; id++) {
  const siblings = CHILDREN.get(parentOf(id));
  if (siblings) siblings.push(id);
  else CHILDREN.set(parentOf(id), [id]);
}
/** @param {number} id */
const childrenOf = (id) => CHILDREN.get(id) ?? [];

/** A node and those above it, from the top down. @param {number} id */
function lineage(id) {
  const all = [];
  for (let at = id; at !== ROOT; at = parentOf(at)) all.unshift(at);
  return all;
}

/** A node's name, with its module's unless that is the same above.
 * @param {number} id @param {number} above */
function qualified(id, above) {
  const { name } = definitionOf(id);
  return above !== ROOT && moduleOf(above) === moduleOf(id) ? name : `${MODEL.modules[moduleOf(id)].name}:${name}`;
}

/** @param {Subject} subject @returns {Partial<Described>} */
function rowOf({ sort, id }) {
  if (sort === "node") return definitionOf(id);
  return { module: MODEL.modules, type: MODEL.types, identity: MODEL.identities }[sort][id];
}

/** @param {Subject} subject */
function fullName({ sort, id }) {
  if (sort === "node") return lineage(id).map((at) => `/${qualified(at, parentOf(at))}`).join("");
  if (sort === "module") return MODEL.modules[id].name;
  const { name, module } = sort === "type" ? MODEL.types[id] : MODEL.identities[id];
  return module === undefined ? MODEL.types[id].builtin : `${MODEL.modules[module].name}:${name}`;
}

// An address is made of names, so that it outlasts a new revision. Of two that are alike, such as
// the revisions of one module, the later one also has its index.
/** @type {Map<string, Subject>} */
const SUBJECTS = new Map();
/** @type {Record<string, string[]>} */
const ADDRESSES = { module: [], type: [], identity: [] };
for (const [sort, table] of /** @type {const} */ ([["module", MODEL.modules], ["type", MODEL.types], ["identity", MODEL.identities]])) {
  for (const id of table.keys()) {
    const plain = `${sort}/${fullName({ sort, id })}`;
    ADDRESSES[sort][id] = SUBJECTS.has(plain) ? `${plain}~${id}` : plain;
    SUBJECTS.set(ADDRESSES[sort][id], { sort, id });
  }
}

/** @param {Subject} subject */
const addressOf = (subject) => `#${subject.sort === "node" ? fullName(subject) : ADDRESSES[subject.sort][subject.id]}`;

/** @param {string} address @returns {Subject | undefined} */
function subjectAt(address) {
  const text = address.slice(1).replaceAll(/%3a/gi, ":");
  if (!text.startsWith("/")) return SUBJECTS.get(text);
  let id = ROOT;
  for (const step of text.slice(1).split("/")) {
    const child = childrenOf(id).find((at) => qualified(at, parentOf(at)) === step);
    if (child === undefined) return undefined;
    id = child;
  }
  return { sort: "node", id };
}

/** The nearest typedef, or else the built-in type. @param {number} id @returns {string} */
function typeName(id) {
  const { name, base, builtin } = MODEL.types[id];
  return name ?? (base === undefined ? builtin : typeName(base));
}
