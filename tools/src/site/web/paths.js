// A node's path in each notation. A notation that cannot name it gives `undefined`.

const UNSEEN = new Set(["choice", "case", "input", "output", "yang-data"]);

/** The nodes whose instances lie on the way to those of a node. @param {number} id */
function instanceSteps(id) {
  return UNSEEN.has(definitionOf(id).kind) ? [] : lineage(id).filter((at) => !UNSEEN.has(definitionOf(at).kind));
}

/** With the names of modules, as JSON has it. @param {number} id */
function xpath(id) {
  return instanceSteps(id).map((at, place, all) => `/${qualified(at, all[place - 1] ?? ROOT)}`).join("") || undefined;
}

/** With prefixes, as a module or XML has it. @param {number} id */
function prefixedXpath(id) {
  return instanceSteps(id).map((at) => `/${MODEL.modules[moduleOf(at)].prefix}:${definitionOf(at).name}`).join("") || undefined;
}

/** RFC 8040 sections 3.5.3 and 3.6. @param {number} id */
function restconfPath(id) {
  const [steps, own] = [instanceSteps(id), definitionOf(id)];
  const isKeyless = (/** @type {number} */ at) => definitionOf(at).kind === "list" && !definitionOf(at).keys;
  if (steps.length === 0 || !(own.role || own.kind === "rpc" || own.kind === "action") || steps.slice(0, -1).some(isKeyless)) {
    return undefined;
  }
  const segments = steps.map((at, place) => {
    const { kind, keys = kind === "leaf-list" ? ["value"] : [] } = definitionOf(at);
    return `/${qualified(at, steps[place - 1] ?? ROOT)}${keys.length > 0 ? "=" : ""}${keys.map((key) => `{${key}}`).join(",")}`;
  });
  return `/restconf/${own.kind === "rpc" ? "operations" : "data"}${segments.join("")}`;
}

/** @param {number} id */
function rustNames(id) {
  const [, , , step, member, type] = MODEL.nodes[id];
  return { step: MODEL.words[step], member: MODEL.words[member], type: MODEL.words[type] };
}

/** @param {number} id */
function rustPath(id) {
  const steps = lineage(id).filter((at) => !["choice", "case", "action"].includes(definitionOf(at).kind));
  if (steps.at(-1) !== id || steps.some((at) => !rustNames(at).step)) return undefined;
  const calls = steps.map((at) => {
    const { kind, keys } = definitionOf(at);
    return `.${rustNames(at).step}()${kind !== "list" || at === id ? "" : keys ? ".entry(key)" : ".position(n)"}`;
  });
  return `model::Root::path()${calls.join("")}`;
}

/** The field or variant that holds a node, behind its type. @param {number} id */
function rustMember(id) {
  const owner = [ROOT, ...lineage(parentOf(id))].findLast((at) => rustNames(at).type);
  const { member } = rustNames(id);
  return owner !== undefined && member ? `${rustNames(owner).type}::${member}` : undefined;
}
