// The play so far, and the moves that can follow.

import { byId, fill, h } from "./dom.js";
import { compare } from "./terms.js";

/** @import { Position, State } from "./api.js" */
/** @typedef {(steps: string[][]) => void} GoTo */

const [list, moves, undo] = [byId("steps", HTMLElement), byId("moves", HTMLElement), byId("undo", HTMLButtonElement)];
/** A role with more moves than this gets a filter. */
const SHOWN = 48;

/** @param {State} state @returns {boolean} */
export function canGoOn({ terminal, roles }) {
  return !terminal && roles.every(({ legal }) => legal.length > 0);
}

/** Whether a role other than chance has one. @param {State} state @returns {boolean} */
export function hasChoice({ roles }) {
  return roles.some(({ role, legal }) => role !== "random" && legal.length > 1);
}

/** @param {State} state @returns {string[]} */
export function randomStep({ roles }) {
  return roles.map(({ legal }) => legal[Math.floor(Math.random() * legal.length)]);
}

/** @param {Position} position @param {number} step @param {GoTo} goTo @returns {HTMLElement} */
function pastStep({ game, steps, states }, step, goTo) {
  const parts = game.roles.flatMap((role, place) => {
    const [hadChoice, { percepts }] = [states[step].roles[place].legal.length > 1, states[step + 1].roles[place]];
    // In plain GDL, all see every move.
    const seen = percepts.filter((percept) => !percept.startsWith("does("));
    if (!hadChoice && !seen.length) return [];
    const sees = seen.length > 0 && h("span", "quiet", `sees ${seen.join(", ")}`);
    return [
      h("span", "part", h("span", "quiet", role), hadChoice && h("code", "", ` ${steps[step][place]}`), " ", sees),
    ];
  });
  const back = { onclick: () => goTo(steps.slice(0, step + 1)), title: "Go back to here" };
  return h("li", "", h("button", back, parts.length ? parts : h("code", "", steps[step].join(", "))));
}

/** @param {State["roles"][number]} part @param {(move: string) => void} choose @returns {HTMLElement} */
function choices({ role, legal }, choose) {
  const [buttons, sorted] = [h("div", "choices"), legal.toSorted(compare)];
  let chosen = "";
  const button = (/** @type {string} */ move) => {
    const element = h("button", { ariaPressed: String(move === chosen) }, move);
    element.onclick = () => {
      for (const other of buttons.querySelectorAll("button")) other.ariaPressed = String(other === element);
      choose((chosen = move));
    };
    return element;
  };
  const show = (/** @type {string} */ wanted) => {
    const fitting = sorted.filter((move) => move.includes(wanted.replaceAll(" ", "")));
    fill(
      buttons,
      fitting.slice(0, SHOWN).map(button),
      fitting.length > SHOWN && h("p", "quiet", `and ${fitting.length - SHOWN} more`),
    );
  };
  const filter = h("input", {
    type: "search",
    placeholder: `Filter ${legal.length} moves`,
    ariaLabel: `Filter the moves of ${role}`,
  });
  filter.oninput = () => show(filter.value);
  show("");
  return h("fieldset", "", h("legend", "", role), legal.length > SHOWN && filter, buttons);
}

/** @param {State} state @param {(moves: string[]) => void} step @returns {HTMLElement[]} */
function nextStep({ terminal, roles }, step) {
  const stuck = roles.find((part) => !part.legal.length);
  if (terminal) {
    const goals = roles
      .filter((part) => part.role !== "random")
      .map((part) => h("p", "", `${part.role}: `, h("strong", "", part.goals.join(", ") || "no goal value")));
    return [h("h3", "", "The game is over"), ...goals];
  }
  if (stuck) return [h("h3", "", `Play stops: ${stuck.role} has no legal move`)];
  const joint = roles.map(({ legal }) => (legal.length === 1 ? legal[0] : ""));
  const open = roles.flatMap((part, place) => {
    const choose = (/** @type {string} */ move) => {
      joint[place] = move;
      if (joint.every(Boolean)) step(joint);
    };
    return joint[place] ? [] : [choices(part, choose)];
  });
  if (!open.length)
    return [
      h("h3", "", "No one has a choice"),
      h("button", { className: "primary", onclick: () => step(joint) }, "Next step"),
    ];
  return [h("h3", "", open.length > 1 ? "Choose a move for each" : "Choose a move"), ...open];
}

/** @param {Position} position @param {GoTo} goTo */
export function showPlay(position, goTo) {
  const { steps, states } = position;
  const hadFocus =
    moves.contains(document.activeElement) ||
    list.contains(document.activeElement) ||
    (document.activeElement === undo && !steps.length);
  fill(
    list,
    steps.map((_, step) => pastStep(position, step, goTo)),
  );
  list.scrollTop = list.scrollHeight;
  fill(
    moves,
    nextStep(states[steps.length], (joint) => goTo([...steps, joint])),
  );
  byId("random", HTMLButtonElement).disabled = !canGoOn(states[steps.length]);
  undo.disabled = !steps.length;
  undo.onclick = () => goTo(steps.slice(0, -1));
  if (hadFocus) (moves.querySelector("button") ?? undo).focus({ preventScroll: true });
}
