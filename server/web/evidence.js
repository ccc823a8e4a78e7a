// Plays side by side, with their differences marked.

import { h } from "./dom.js";

/** @import { Play, Witness } from "./api.js" */
/** @import { GoTo } from "./stepper.js" */

/** @param {Play} play @returns {string[][]} */
export function stepsOf(play) {
  return play.steps.map((step) => step.moves);
}

/** @param {string} title @param {Play} play @param {Play | undefined} other @param {string} shows
 * @param {string[]} roles @param {GoTo} load @returns {HTMLElement} */
function column(title, play, other, shows, roles, load) {
  const marked = (/** @type {string} */ text, /** @type {boolean} */ isSame) =>
    h(!other || isSame ? "code" : "mark", "", text);
  const row = (/** @type {string[]} */ moves, /** @type {number} */ step) =>
    h(
      "tr",
      "",
      h("th", { scope: "row" }, String(step + 1)),
      moves.map((move, role) => h("td", "", marked(move, other?.steps[step]?.moves[role] === move))),
    );
  const head = h(
    "tr",
    "",
    h("td", ""),
    roles.map((role) => h("th", { scope: "col" }, role)),
  );
  return h(
    "figure",
    "",
    h("figcaption", "", title),
    play.steps.length
      ? h("div", "scrolling", h("table", "", head, stepsOf(play).map(row)))
      : h("p", "quiet", "The start of the game"),
    h(
      "p",
      "terms",
      play.fluents.map((fluent) => marked(fluent, !!other?.fluents.includes(fluent))),
    ),
    shows && h("p", "quiet", "Here ", h("code", "", shows)),
    h("button", { onclick: () => load(stepsOf(play)) }, "Load this play"),
  );
}

/** Each play is compared with the one before it, and the first with the second.
 * @param {[string, Witness][]} witnesses each with its title @param {string[]} roles @param {GoTo} load @returns {HTMLElement} */
export function showEvidence(witnesses, roles, load) {
  const plays = witnesses.flatMap(([title, { play, chain }]) => [
    { title, play, shows: "" },
    ...chain.map((hop) => ({
      ...hop,
      title: hop.roles.length ? `→ looks the same to ${hop.roles.join(" and ")}` : "→ goes on like this",
    })),
  ]);
  return h(
    "div",
    "plays",
    plays.map(
      ({ title, play, shows }, index) =>
        play && column(title, play, plays[index ? index - 1 : 1]?.play, shows, roles, load),
    ),
  );
}
