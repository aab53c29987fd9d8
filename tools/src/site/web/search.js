// Search as you type. Every word has to occur: in the name, in the path, or at last in the description.

const SEARCH = /** @type {HTMLInputElement} */ (byId("search"));
const RESULTS = byId("results");
const SHOWN = 100;

/** @typedef {{ subject: Subject, name: string, path: string, row: Partial<Described> }} Entry */
/** @type {Entry[] | undefined} */
let index;
/** @type {Map<Partial<Described>, string>} */
const TEXTS = new Map();

function buildIndex() {
  /** @type {Entry[]} */
  const all = [];
  const add = (/** @type {Subject} */ subject, /** @type {string} */ path) => {
    const row = rowOf(subject);
    if (!TEXTS.has(row)) TEXTS.set(row, (row.description ?? "").toLowerCase());
    all.push({ subject, name: (row.name ?? "").toLowerCase(), path, row });
  };
  // Paths have neither modules nor choices, so that one from anywhere can be pasted.
  const paths = [""];
  for (let id = 1; id < MODEL.nodes.length; id++) {
    const { name, kind } = definitionOf(id);
    paths[id] = paths[parentOf(id)] + (UNSEEN.has(kind) ? "" : `/${name.toLowerCase()}`);
    add({ sort: "node", id }, paths[id]);
  }
  for (const subject of SUBJECTS.values()) {
    if (rowOf(subject).name) add(subject, fullName(subject).toLowerCase());
  }
  return all;
}

/** A word without what a path has beside its names. @param {string} word */
function bare(word) {
  const names = word.replace(/^(https?:\/\/[^/]*)?\/restconf\/(data|operations|ds\/[^/]*)|\?.*/g, "").replaceAll(/\[[^\]]*\]?|=[^/]*/g, "");
  return word.includes("/") ? names.replaceAll(/[^/]*:/g, "") : word;
}

/** The best come first. @param {string} query */
function search(query) {
  const words = query.toLowerCase().split(/\s+/).map(bare).filter(Boolean);
  const last = words.at(-1) ?? "";
  /** @type {Subject[][]} */
  const ranks = [[], [], [], [], []];
  for (const { subject, name, path, row } of (index ??= buildIndex())) {
    if (words.every((word) => path.includes(word) || name.includes(word))) {
      const isWhole = name === last || (/[/:]/.test(last) && path.endsWith(last));
      ranks[isWhole ? 0 : name.startsWith(last) ? 1 : name.includes(last) ? 2 : 3].push(subject);
    } else if (words.every((word) => TEXTS.get(row)?.includes(word) || path.includes(word))) {
      ranks[4].push(subject);
    }
  }
  return ranks.flat();
}

/** @param {Subject} subject */
function result(subject) {
  const kind = subject.sort === "node" ? definitionOf(subject.id).kind : subject.sort;
  const parts = [rowOf(subject).name, " ", remark(kind), element("span", {}, fullName(subject))];
  return element("li", {}, element("a", { href: addressOf(subject) }, parts));
}

function showResults() {
  const query = SEARCH.value.trim();
  const found = query ? search(query) : [];
  [RESULTS.hidden, TREE.hidden] = [!query, Boolean(query)];
  RESULTS.replaceChildren(...found.slice(0, SHOWN).map(result));
  RESULTS.scrollTop = 0;
  const count = found.length > SHOWN ? `The first ${SHOWN} of ${found.length} results` : `${found.length} result${found.length === 1 ? "" : "s"}`;
  byId("count").textContent = query ? count : "";
}

function endSearch() {
  SEARCH.value = "";
  showResults();
  chosen?.focus({ preventScroll: true });
  chosen?.firstElementChild?.scrollIntoView({ block: "center" });
}

/** @param {KeyboardEvent} event */
function steerResults(event) {
  const stops = [SEARCH, ...RESULTS.querySelectorAll("a")];
  const at = stops.findIndex((stop) => stop === event.target);
  if (event.key === "ArrowDown") (stops[at + 1] ?? (TREE.hidden ? undefined : chosen))?.focus();
  else if (event.key === "ArrowUp") stops[at - 1]?.focus();
  else if (event.key === "Enter" && at === 0) stops[1]?.click();
  else if (event.key === "Escape") endSearch();
  else return;
  event.preventDefault();
}

function startSearch() {
  SEARCH.addEventListener("input", showResults);
  SEARCH.addEventListener("keydown", steerResults);
  RESULTS.addEventListener("keydown", steerResults);
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === SEARCH || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    SEARCH.focus();
    SEARCH.select();
  });
}
