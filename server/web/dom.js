// Builds elements. A string always becomes text, never markup.

/** @typedef {Node | string | false | undefined} Child */

/** @template {HTMLElement} T @param {string} id @param {new () => T} kind @returns {T} */
export function byId(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new TypeError(`the page has no #${id}`);
  return found;
}

/** @param {Element} parent @param {...(Child | Child[])} children */
export function fill(parent, ...children) {
  parent.replaceChildren();
  for (const child of children.flat()) if (child) parent.append(child);
}

/** @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string | Partial<HTMLElementTagNameMap[Tag]>} properties or only the classes
 * @param {...(Child | Child[])} children @returns {HTMLElementTagNameMap[Tag]} */
export function h(tag, properties, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  fill(element, ...children);
  return element;
}

/** @param {string} text @param {() => void} cancel @returns {HTMLElement} */
export function working(text, cancel) {
  return h(
    "p",
    "working",
    h("span", "spinner"),
    h("span", "progress", text),
    h("button", { onclick: cancel }, "Cancel"),
  );
}

/** @param {number} count @param {string} noun @returns {string} */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** The last word of an enum's value: `true` for VERDICT_TRUE. @param {string} value @returns {string} */
export function word(value) {
  return value.slice(value.lastIndexOf("_") + 1).toLowerCase();
}

/** @param {string} verdict @returns {HTMLElement} */
export function badge(verdict) {
  return h("strong", `verdict ${verdict}`, verdict);
}
