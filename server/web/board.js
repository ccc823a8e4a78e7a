// Fluents shaped like cell(row, column, value), drawn as boards.

import { h } from "./dom.js";
import { short } from "./odds.js";
import { compare, pieces } from "./terms.js";

/** @import { Belief } from "./odds.js" */
/** `blank` is the value that fills most of the board at the start, if any does.
 * @typedef {{ name: string, rows: string[], columns: string[], values: string[], blank?: string }} Board */

const MAX_SIDE = 30;
const COLOURS = 6;

/** @param {string} fluent @param {Board} board @returns {boolean} */
export function isOn(fluent, board) {
  const [name, ...args] = pieces(fluent);
  return name === board.name && args.length === 3;
}

/** @param {string[]} fluents all that are to be shown @param {string[]} initial @param {string[]} roles @returns {Board[]} */
export function findBoards(fluents, initial, roles) {
  const cells = Map.groupBy(
    fluents.map(pieces).filter((parts) => parts.length === 4),
    ([name]) => name,
  );
  const boards = [...cells].map(([name, all]) => {
    const [rows, columns, values] = [1, 2, 3].map((place) =>
      [...new Set(all.map((parts) => parts[place]))].sort(compare),
    );
    const first = initial.map(pieces).filter((parts) => parts[0] === name);
    const blank = values.find(
      (value) => 2 * first.filter((parts) => parts[3] === value).length > rows.length * columns.length,
    );
    return { name, rows, columns, values, blank };
  });
  // In tried(role, row, column), the role says whose the fluent is, and not where.
  const isSide = (/** @type {string[]} */ side) =>
    side.length > 1 && side.length <= MAX_SIDE && !side.every((place) => roles.includes(place));
  return boards.filter(({ rows, columns }) => isSide(rows) && isSide(columns));
}

/** The same value has the same colour everywhere. @param {string} value @returns {number} */
function colour(value) {
  return [...value].reduce((sum, c) => sum + c.charCodeAt(0), 0) % COLOURS;
}

/** @param {Board} board @param {Belief} belief @returns {HTMLElement} */
export function drawBoard({ name, rows, columns, values, blank }, belief) {
  const cell = (/** @type {string} */ row, /** @type {string} */ column) => {
    const fluent = (/** @type {string} */ value) => `${name}(${row},${column},${value})`;
    const odds = (/** @type {string} */ value) => belief.get(fluent(value)) ?? "0";
    const possible = values.filter((value) => odds(value) !== "0");
    const show = (/** @type {string} */ value) =>
      h(
        "span",
        "value",
        h("b", value === blank ? "quiet" : `colour${colour(value)}`, value),
        odds(value) !== "1" && h("small", "", short(odds(value))),
      );
    const className = possible.every((value) => odds(value) === "1") ? "sure" : "unsure";
    return h(
      "td",
      { className, title: values.map((value) => `${fluent(value)}: ${odds(value)}`).join("\n") },
      possible.map(show),
    );
  };
  const head = h(
    "tr",
    "",
    h("td", "corner"),
    columns.map((column) => h("th", { scope: "col" }, column)),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      "",
      h("th", { scope: "row" }, row),
      columns.map((column) => cell(row, column)),
    ),
  );
  return h(
    "div",
    "scrolling",
    h("table", columns.length > 4 ? "board dense" : "board", h("caption", "", name), head, body),
  );
}
