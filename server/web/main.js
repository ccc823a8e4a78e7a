// What the page is at: a game, a play and a question.

import { clearChecks, showAxioms, showLint } from "./checks.js";
import { learnNames } from "./complete.js";
import { byId, fill, h } from "./dom.js";
import { onRules, showDiagnostics, showError, showRules } from "./editor.js";
import { showKnowledge } from "./knowledge.js";
import { readLink, writeLink } from "./link.js";
import { ask, clearAnswer, prove } from "./question.js";
import { call, Latest, Refusal } from "./service.js";
import { canGoOn, hasChoice, randomStep, showPlay } from "./stepper.js";
import { after, players } from "./terms.js";

/** @import { Game, Position, Source } from "./api.js" */

const [picker, place, formula] = [
  byId("game", HTMLSelectElement),
  byId("place", HTMLSelectElement),
  byId("formula", HTMLInputElement),
];
const [notice, share] = [byId("notice", HTMLElement), byId("share", HTMLElement)];
const tabs = [...byId("tabs", HTMLElement).querySelectorAll("button")];
const moving = new Latest();
/** Playing on at random stops after this many steps, even if no player has a choice. */
const RANDOM_STEPS = 60;

/** @type {Source} */
let source = {};
/** Unset while the rules are not accepted. @type {Position | undefined} */
let position;
/** The question that is asked again after every step. */
let standing = "";
let page = "explore";

/** @param {unknown} error */
function failed(error) {
  fill(notice, showError(error));
}

function remember() {
  writeLink({ source, steps: position?.steps ?? [], formula: standing || formula.value, role: place.value });
}

/** @param {string} wanted */
function showPage(wanted) {
  page = position ? wanted : "rules";
  for (const tab of tabs) {
    const name = tab.getAttribute("aria-controls") ?? "";
    Object.assign(tab, {
      ariaSelected: String(name === page),
      tabIndex: name === page ? 0 : -1,
      disabled: !position && name !== "rules",
    });
    byId(name, HTMLElement).hidden = name !== page;
  }
  if (!position || byId(page, HTMLElement).hasChildNodes()) return;
  if (page === "axioms") showAxioms(position.game);
  if (page === "lint") showLint(position.game, load);
}

function askStanding() {
  if (position && standing) ask(position, standing, place.value, load);
  remember();
}

/** The states that `known` shares with the play are not asked for again.
 * @param {Game} game @param {string[][]} steps @param {Position | undefined} known @param {AbortSignal} signal
 * @returns {Promise<Position>} */
async function replay(game, steps, known, signal) {
  const states = [];
  for (let length = 0; length <= steps.length; length++) {
    const play = after(steps.slice(0, length));
    const old = known?.game === game && after(known.steps.slice(0, length)) === play ? known.states[length] : undefined;
    const { state, unknown } = old
      ? { state: old, unknown: undefined }
      : await call("GetState", { game: game.source, after: play }, signal);
    if (!state) throw new Refusal(`The state is unknown: ${unknown?.message}.`);
    states.push(state);
  }
  return { game, steps, states };
}

/** @param {Game} game @param {string[][]} steps @param {AbortSignal} signal @returns {Promise<void>} */
async function enter(game, steps, signal) {
  show(await replay(game, steps, position, signal));
}

/** @param {Position} from @param {AbortSignal} signal @returns {Promise<void>} */
async function playAtRandom(from, signal) {
  let at = from;
  for (let count = 0; count < RANDOM_STEPS; count++) {
    const state = at.states[at.steps.length];
    if (!canGoOn(state) || (count > 0 && hasChoice(state))) break;
    at = await replay(at.game, [...at.steps, randomStep(state)], at, signal);
  }
  show(at);
}

/** @param {Position} reached */
function show(reached) {
  const { game, steps, states } = (position = reached);
  const { fluents, roles } = states[steps.length];
  fill(notice);
  learnNames(game.rules, [...fluents, ...roles.flatMap((part) => part.legal)]);
  showPlay(position, goTo);
  showKnowledge(position);
  askStanding();
}

/** @param {string[][]} steps */
function goTo(steps) {
  const game = position?.game;
  if (game) moving.run((signal) => enter(game, steps, signal), failed);
}

/** Puts a play from some evidence into the stepper. @param {string[][]} steps */
function load(steps) {
  showPage("explore");
  goTo(steps);
}

/** Shows the rules, and returns the game if they are accepted. @param {AbortSignal} signal @returns {Promise<Game | undefined>} */
async function check(signal) {
  const builtin =
    source.builtin === undefined ? undefined : (await call("ListGames", { name: source.builtin }, signal)).games[0];
  const rules = builtin?.rules ?? source.rules ?? "";
  if (builtin) showRules(rules, builtin.dialect === "DIALECT_GDLZ");
  byId("summary", HTMLElement).textContent = builtin?.summary ?? "";
  const { game, diagnostics, valid, unknown } = await call("CheckGame", { game: source }, signal);
  showDiagnostics(diagnostics, valid);
  if (unknown) throw new Refusal(`The rules could not be checked: ${unknown.message}.`);
  return valid && game ? { source, rules, roles: game.roles } : undefined;
}

/** @param {Source} chosen @param {string[][]} steps @param {string} role @param {string} wanted the page @returns {Promise<void>} */
async function open(chosen, steps, role, wanted) {
  const name = chosen.builtin ?? "";
  if (![...picker.options].some((option) => option.value === name)) picker.add(new Option(name, name));
  [source, picker.value] = [chosen, name];
  clearAnswer();
  clearChecks();
  fill(notice);
  const work = async (/** @type {AbortSignal} */ signal) => {
    const game = await check(signal);
    position = undefined;
    if (game) {
      const knowers = players(game.roles);
      fill(
        place,
        h("option", { value: "" }, "after this play"),
        knowers.map((each) => h("option", { value: each, selected: each === role }, `as ${each}`)),
      );
      formula.placeholder = `does ${knowers[0] ?? "random"} know …, or any formula`;
      // A link whose play is not legal still opens its game.
      await enter(game, steps, signal).catch((error) => enter(game, [], signal).then(() => failed(error)));
    }
    showPage(wanted);
    remember();
  };
  await moving.run(work, (error) => {
    position = undefined;
    showPage("rules");
    failed(error);
  });
}

/** @returns {Promise<void>} */
function openLink() {
  const link = readLink();
  formula.value = standing = link.formula;
  if (link.source.rules !== undefined) showRules(link.source.rules, !!link.source.dialect);
  return open(link.source, link.steps, link.role, "explore");
}

picker.onchange = () => {
  formula.value = standing = "";
  if (picker.value) return open({ builtin: picker.value }, [], "", page);
  showPage("rules");
  byId("source", HTMLTextAreaElement).select();
};

onRules((chosen, isFile) => {
  standing = "";
  open(chosen, [], place.value, isFile ? "explore" : page);
}, failed);

byId("asking", HTMLFormElement).onsubmit = (event) => {
  event.preventDefault();
  standing = formula.value.trim();
  clearAnswer();
  askStanding();
};

place.onchange = askStanding;

byId("random", HTMLElement).onclick = () => {
  const from = position;
  if (from) moving.run((signal) => playAtRandom(from, signal), failed);
};

byId("prove", HTMLElement).onclick = () => {
  standing = "";
  if (position && formula.value.trim()) prove(position, formula.value, load);
  else formula.focus();
};

share.onclick = async () => {
  remember();
  // A page on plain HTTP at another address than loopback has no clipboard.
  const isCopied = await navigator.clipboard?.writeText(location.href).then(
    () => true,
    () => false,
  );
  share.textContent = isCopied ? "Copied" : "It is in the address bar";
  setTimeout(() => (share.textContent = "Copy link"), 2000);
};

for (const tab of tabs) {
  tab.onclick = () => showPage(tab.getAttribute("aria-controls") ?? "");
  tab.onkeydown = ({ key }) => {
    const turn = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
    const next = tabs[(tabs.indexOf(tab) + turn + tabs.length) % tabs.length];
    if (turn && !next.disabled) {
      next.click();
      next.focus();
    }
  };
}

window.onhashchange = openLink;

try {
  const { games } = await call("ListGames", {});
  fill(
    picker,
    games.map(({ name }) => new Option(name, name)),
    new Option("Your own rules…", ""),
  );
  await openLink();
} catch (error) {
  failed(error);
}
