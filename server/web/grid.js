// Fluents with two arguments, drawn as grids whose shade shows the odds.

import { h } from "./dom.js";
import { amount, percent } from "./odds.js";
import { compare, pieces } from "./terms.js";

/** @import { Belief } from "./odds.js" */
/** The rows have the first argument, unless the grid is turned.
 * @typedef {{ name: string, rows: string[], columns: string[], isTurned: boolean }} Grid */

const MAX_ROWS = 60;
const MAX_COLUMNS = 24;
/** A grid with more columns than this is turned, if it then has fewer. */
const NARROW = 10;
/** A longer heading is written upwards. */
const SHORT_HEADING = 3;

/** @param {string} fluent @param {Grid} grid @returns {boolean} */
export function isIn(fluent, grid) {
  const [name, ...args] = pieces(fluent);
  return name === grid.name && args.length === 2;
}

/** Values that the rules name come in that order, such as cards by their kind. Others are sorted.
 * @param {string[]} values @param {string} rules @returns {string[]} */
function arranged(values, rules) {
  const place = (/** @type {string} */ value) => (/^[a-z_]+$/.test(value) ? rules.indexOf(`(${value})`) : -1);
  return [...new Set(values)].sort((a, b) => place(a) - place(b) || compare(a, b));
}

/** The largest comes first. A name of which no belief has two fluents is better listed.
 * @param {string[]} fluents all that are known of @param {Belief[]} beliefs @param {string} rules @returns {Grid[]} */
export function findGrids(fluents, beliefs, rules) {
  const pairs = fluents.map(pieces).filter((parts) => parts.length === 3);
  const grids = [...Map.groupBy(pairs, ([name]) => name)].map(([name, all]) => {
    const side = (/** @type {number} */ place) => all.map((parts) => parts[place]);
    const [first, second] = [arranged(side(1), rules), arranged(side(2), rules)];
    const isTurned = second.length > Math.max(NARROW, first.length);
    return { name, rows: isTurned ? second : first, columns: isTurned ? first : second, isTurned };
  });
  const fits = (/** @type {Grid} */ { rows, columns }) =>
    rows.length > 1 && rows.length <= MAX_ROWS && columns.length > 1 && columns.length <= MAX_COLUMNS;
  const isUsed = (/** @type {Grid} */ grid) =>
    beliefs.some((belief) => [...belief.keys()].filter((fluent) => isIn(fluent, grid)).length > 1);
  const area = (/** @type {Grid} */ { rows, columns }) => rows.length * columns.length;
  return grids.filter((grid) => fits(grid) && isUsed(grid)).sort((a, b) => area(b) - area(a));
}

/** A grid in which nothing may hold is left out. @param {Grid} grid @param {Belief} belief @returns {HTMLElement | false} */
export function drawGrid(grid, belief) {
  const { name, rows, columns, isTurned } = grid;
  const cell = (/** @type {string} */ row, /** @type {string} */ column) => {
    const fluent = isTurned ? `${name}(${column},${row})` : `${name}(${row},${column})`;
    const odds = belief.get(fluent) ?? "0";
    const title = `${fluent}: ${odds}`;
    if (odds === "0") return h("td", { title });
    if (odds === "1") return h("td", { title, className: "sure" }, "●");
    const element = h("td", { title, className: "unsure" }, percent(odds));
    element.style.setProperty("--odds", String(amount(odds) || 0));
    return element;
  };
  const className = columns.some((column) => column.length > SHORT_HEADING) ? "upwards" : "";
  const head = columns.map((column) => h("th", { scope: "col", className }, h("span", "", column)));
  const body = rows.map((row) =>
    h(
      "tr",
      "",
      h("th", { scope: "row" }, row),
      columns.map((column) => cell(row, column)),
    ),
  );
  const own = [...belief].filter(([fluent]) => isIn(fluent, grid));
  const caption = own.some(([, odds]) => odds !== "1") ? `${name}, in percent` : name;
  return (
    own.length > 0 &&
    h("div", "scrolling", h("table", "grid", h("caption", "", caption), h("tr", "", h("td", "corner"), head), body))
  );
}
