// Elements. Text from modules only ever becomes text nodes.

/** @param {Content} content @returns {(Node | string)[]} */
const flat = (content) => (Array.isArray(content) ? content.flatMap(flat) : content ? [content] : []);

/** @param {string} tag @param {Record<string, string>} attributes @param {Content[]} content */
function element(tag, attributes, ...content) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const part of flat(content)) made.append(part);
  return made;
}

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string | undefined} text */
const code = (text) => text !== undefined && element("code", {}, text || '""');

/** @param {string | undefined} text */
const prose = (text) => text && element("p", { class: "prose" }, text);

/** @param {string} text @param {string} [kind] */
const remark = (text, kind = "") => element("small", { class: kind }, text);

/** @param {Subject["sort"]} sort @param {number} id @param {string} [text] */
const link = (sort, id, text = fullName({ sort, id })) => element("a", { href: addressOf({ sort, id }) }, text);

/** @param {Content[]} all @param {string} separator @returns {Content[]} */
const joined = (all, separator) => all.map((one, at) => [at > 0 && separator, one]);

/** @param {Subject["sort"]} sort @param {number[] | undefined} ids */
const links = (sort, ids = []) => joined(ids.map((id) => link(sort, id)), ", ");

/** A line for each item. Those past the first hundred are made when they are asked for.
 * @template T @param {T[] | undefined} all @param {(item: T) => Content} show @returns {Content} */
function lines(all = [], show) {
  const each = (/** @type {T[]} */ some) => some.map((item) => element("div", {}, show(item)));
  if (all.length <= 100) return each(all);
  const more = element("details", {}, element("summary", {}, `${all.length - 100} more`));
  more.addEventListener("toggle", () => more.append(element("div", {}, each(all.slice(100)))), { once: true });
  return [each(all.slice(0, 100)), more];
}

/** Terms with what they say. One that says nothing is left out, unless `keepsAll`.
 * @param {[Content, Content][]} all */
function facts(all, keepsAll = false) {
  const kept = all.filter(([, value]) => keepsAll || flat(value).length > 0);
  return kept.length > 0 && element("dl", {}, kept.map(([term, value]) => [element("dt", {}, term), element("dd", {}, value)]));
}

/** @param {string} title @param {Content[]} content */
const section = (title, ...content) => flat(content).length > 0 && [element("h2", {}, title), content];
