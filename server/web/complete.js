// Completes the game's names as one types.

import { byId, fill, h } from "./dom.js";

const [input, list] = [byId("formula", HTMLInputElement), byId("names", HTMLElement)];
const WORDS =
  `knows know knows_whether whether possible everyone common distributed forall exists exactly not and or next
  always eventually until can does sees legal goal wins terminal initial true`.split(/\s+/);
const SHOWN = 8;

/** @type {string[]} */
let names = [];
/** @type {{ name: string, start: number }[]} */
let offered = [];
let active = -1;

/** @param {string} rules @param {string[]} terms those of the position */
export function learnNames(rules, terms) {
  const isKif = rules
    .replace(/[;%].*/g, "")
    .trimStart()
    .startsWith("(");
  const code = isKif ? rules.replace(/;.*|\?[^\s()]+/g, "").toLowerCase() : rules.replace(/%.*/g, "");
  names = [...new Set([...(code.match(/\b[a-z]\w+/g) ?? []), ...WORDS, ...terms])];
}

/** @param {typeof offered} all @param {number} index */
function show(all, index = -1) {
  [offered, active] = [all, index];
  const option = (/** @type {typeof offered[number]} */ { name }, /** @type {number} */ place) =>
    h(
      "li",
      {
        id: `name${place}`,
        role: "option",
        ariaSelected: String(place === active),
        onmousedown: (event) => take(event, place),
      },
      name,
    );
  fill(list, offered.map(option));
  list.hidden = !offered.length;
  input.ariaExpanded = String(!list.hidden);
  input.setAttribute("aria-activedescendant", active < 0 ? "" : `name${active}`);
}

/** @param {Event} event @param {number} place */
function take(event, place) {
  event.preventDefault();
  input.setRangeText(offered[place].name, offered[place].start, input.selectionEnd ?? 0, "end");
  show([]);
}

// A name may go on into its arguments, so the longest start that fits something counts.
input.oninput = () => {
  const typed = input.value.slice(0, input.selectionEnd ?? 0);
  const fitting = [...typed.matchAll(/\b[a-z]/g)].map(({ index: start }) =>
    names
      .filter((name) => name.startsWith(typed.slice(start)) && name !== typed.slice(start))
      .map((name) => ({ name, start })),
  );
  show(fitting.find((found) => found.length)?.slice(0, SHOWN) ?? []);
};

input.onblur = () => show([]);

input.onkeydown = (/** @type {KeyboardEvent} */ event) => {
  if (!offered.length) return;
  const turn = Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
  if (turn) {
    event.preventDefault();
    show(offered, (Math.max(active, turn > 0 ? -1 : 0) + turn + offered.length) % offered.length);
  } else if ((event.key === "Tab" && !event.shiftKey) || (event.key === "Enter" && active >= 0))
    take(event, Math.max(active, 0));
  else if (["Escape", "Enter", "ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key)) show([]);
};
