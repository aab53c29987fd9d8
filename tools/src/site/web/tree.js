// The tree, after the tree view pattern of WAI-ARIA. A node gets its element when its parent opens.

const TREE = byId("tree");
/** @type {Map<number, HTMLElement>} */
const ITEMS = new Map();
/** The item that the Tab key reaches. @type {HTMLElement | undefined} */
let chosen;

/** The name with the marks of RFC 8340, and a word on what the node is. @param {number} id */
function label(id) {
  const { name, kind, role, keys, type, presence, status } = definitionOf(id);
  const marked = { choice: `(${name})`, case: `:(${name})`, list: `${name}*`, "leaf-list": `${name}*` }[kind];
  const text = marked ?? (presence === undefined ? name : `${name}!`);
  const hint = type === undefined ? (keys ? `[${keys.join(" ")}]` : !role && !marked && kind !== name && kind !== "container" && kind) : typeName(type);
  const module = (parentOf(id) === ROOT || isAugment(id)) && MODEL.modules[moduleOf(id)].name;
  return [
    element("span", { class: role ?? "message" }, text),
    [role === "state" && "ro", hint, module].map((word) => word && [" ", remark(word)]),
    status && [" ", remark(status, status)],
  ];
}

/** @param {number} id */
function treeItem(id) {
  const row = element("div", { class: "row", id: `row-${id}` }, element("span", { class: "fold" }), label(id));
  const made = element("li", { role: "treeitem", tabindex: "-1", "aria-labelledby": row.id, "aria-selected": "false", "data-id": `${id}` }, row);
  if (childrenOf(id).length > 0) made.ariaExpanded = "false";
  ITEMS.set(id, made);
  return made;
}

/** @param {number} id */
const isOpen = (id) => id === ROOT || ITEMS.get(id)?.ariaExpanded === "true";

/** @param {number} id @param {boolean} opens */
function fold(id, opens) {
  const own = ITEMS.get(id);
  if (!own?.ariaExpanded) return;
  const group = own.querySelector("ul") ?? own.appendChild(element("ul", { role: "group" }, childrenOf(id).map(treeItem)));
  [group.hidden, own.ariaExpanded] = [!opens, `${opens}`];
}

/** Opens the way to a node, and marks it. @param {number} id */
function reveal(id) {
  for (const above of lineage(parentOf(id))) fold(above, true);
  if (chosen) [chosen.tabIndex, chosen.ariaSelected] = [-1, "false"];
  chosen = ITEMS.get(id);
  if (chosen) [chosen.tabIndex, chosen.ariaSelected] = [0, "true"];
  chosen?.querySelector(".row > span:nth-child(2)")?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

/** The nodes that can be seen, from the top down. @param {number} id @returns {number[]} */
const visibleBelow = (id) => (isOpen(id) ? childrenOf(id).flatMap((child) => [child, ...visibleBelow(child)]) : []);

/** Where a key leads from a node, once it has folded what it folds.
 * @param {number} id @param {string} key @returns {number | undefined} */
function move(id, key) {
  const all = visibleBelow(ROOT);
  const at = all.indexOf(id);
  if (key === "ArrowRight" && isOpen(id)) return childrenOf(id)[0];
  if (key === "ArrowLeft" && !isOpen(id)) return parentOf(id) || id;
  if (key === "ArrowRight" || key === "ArrowLeft" || key === " ") {
    fold(id, !isOpen(id));
    return id;
  }
  if (key.length === 1 && key !== "/") {
    return [...all.slice(at + 1), ...all].find((other) => definitionOf(other).name.toLowerCase().startsWith(key.toLowerCase()));
  }
  return { ArrowDown: all[at + 1] ?? id, ArrowUp: all[at - 1] ?? id, Home: all[0], End: all.at(-1) }[key];
}

/** @param {Event} event */
function itemAt({ target }) {
  const id = target instanceof Element && target.closest("li")?.dataset.id;
  return id ? Number(id) : undefined;
}

function startTree() {
  TREE.append(...childrenOf(ROOT).map(treeItem));
  chosen = ITEMS.get(childrenOf(ROOT)[0]);
  if (chosen) chosen.tabIndex = 0;
  TREE.addEventListener("click", (event) => {
    const [id, target] = [itemAt(event), /** @type {Element} */ (event.target)];
    if (id === undefined || !target.closest(".row")) return;
    const isOnArrow = target.matches(".fold");
    fold(id, !isOpen(id) || !(isOnArrow || ITEMS.get(id)?.ariaSelected === "true"));
    reveal(id);
    location.hash = addressOf({ sort: "node", id });
  });
  TREE.addEventListener("keydown", (event) => {
    const id = itemAt(event);
    if (id === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    const next = event.key === "Enter" ? id : move(id, event.key);
    if (next === undefined) return;
    event.preventDefault();
    reveal(next);
    (event.key === "Enter" ? byId("page") : chosen)?.focus({ preventScroll: true });
    // Walking through the tree is not worth a step of history each.
    location.replace(addressOf({ sort: "node", id: next }));
  });
}
