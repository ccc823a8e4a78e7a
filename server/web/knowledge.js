// The true state, beside what each player knows of it.

import { drawBoard, findBoards, isOn, short } from "./board.js";
import { byId, fill, h } from "./dom.js";
import { showError } from "./editor.js";
import { call, Latest } from "./service.js";
import { compare, players, view } from "./terms.js";

/** @import { Game, Position } from "./api.js" */
/** @import { Belief, Board } from "./board.js" */
/** @typedef {{ role: string, belief?: Belief, note: string }} Mind */

const views = byId("views", HTMLElement);
const latest = new Latest();
const limits = { time: "10s" };
/** Odds are asked for this many fluents at a time, so that they appear as they come. */
const BATCH = 32;
const MAX_ROWS = 200;

/** All fluents of a game, if it has few enough to show. @type {WeakMap<Game, string[]>} */
const vocabularies = new WeakMap();

/** @param {Game} game @param {AbortSignal} signal @returns {Promise<void>} */
async function learnFluents(game, signal) {
  if (vocabularies.has(game)) return;
  const { bindings } = await call("Ask", { game: game.source, limits: { time: "1s" }, formula: "not true(F)" }, signal);
  vocabularies.set(game, bindings.length > MAX_ROWS ? [] : bindings.map((each) => each.assignments[0].value));
}

/** @param {string} title @param {string} kind @param {string[]} fluents @param {Belief} belief @returns {HTMLElement | false} */
function group(title, kind, fluents, belief) {
  const row = (/** @type {string} */ fluent) => {
    const odds = belief.get(fluent) ?? "0";
    return h("tr", "", h("td", "", h("code", "", fluent)), h("td", { title: odds }, kind === "unsure" && short(odds)));
  };
  const more = fluents.length > MAX_ROWS && h("tr", "", h("td", "quiet", `and ${fluents.length - MAX_ROWS} more`));
  return (
    fluents.length > 0 &&
    h("table", `fluents ${kind}`, h("caption", "", title), fluents.slice(0, MAX_ROWS).map(row), more)
  );
}

/** @param {Mind} mind @param {Board[]} boards @param {string[]} others the fluents that are on no board @returns {HTMLElement} */
function panel({ role, belief, note }, boards, others) {
  const title = role ? `View of ${role}` : "True state";
  const having = (/** @type {(odds?: string) => boolean} */ fits) =>
    others.filter((fluent) => fits(belief?.get(fluent)));
  const tables = belief && [
    ...boards.map((board) => drawBoard(board, belief)),
    group(
      role ? "Knows" : "Holds",
      "known",
      having((odds) => odds === "1"),
      belief,
    ),
    group(
      "Is unsure of",
      "unsure",
      having((odds) => odds !== undefined && odds !== "1"),
      belief,
    ),
    group(
      "Knows to be false",
      "excluded",
      having((odds) => role !== "" && odds === undefined),
      belief,
    ),
    !belief.size && h("p", "quiet", "No fluent holds."),
  ];
  return h(
    "section",
    { className: role ? "card" : "card truth", ariaLabel: title },
    h("h2", "", title),
    tables,
    note && h("p", "quiet", note),
  );
}

/** @param {Position} position @param {Mind[]} minds */
function draw({ game, states }, minds) {
  const truth = new Map(states[states.length - 1].fluents.map((fluent) => [fluent, "1"]));
  const believed = minds.flatMap((mind) => [...(mind.belief?.keys() ?? [])]);
  const fluents = [
    ...new Set([...states.flatMap((state) => state.fluents), ...believed, ...(vocabularies.get(game) ?? [])]),
  ].sort(compare);
  const boards = findBoards(fluents, states[0].fluents, game.roles);
  const others = fluents.filter((fluent) => !boards.some((board) => isOn(fluent, board)));
  fill(
    views,
    [{ role: "", belief: truth, note: "" }, ...minds].map((mind) => panel(mind, boards, others)),
  );
}

/** @param {Position} position @param {Mind} mind @param {() => void} changed @param {AbortSignal} signal @returns {Promise<void>} */
async function learn(position, mind, changed, signal) {
  const [game, seen] = [position.game.source, view(position, mind.role)];
  const answer = await call("Ask", { game, limits, formula: "true(F)", situation: { view: seen } }, signal);
  mind.note = answer.unknown ? `Unknown: ${answer.unknown.message}.` : "";
  if (answer.unknown) return changed();
  const belief = (mind.belief = new Map(
    answer.bindings.map((each) => [each.assignments[0].value, each.verdict === "VERDICT_TRUE" ? "1" : "?"]),
  ));
  const open = [...belief.keys()].filter((fluent) => belief.get(fluent) === "?");
  // One comes first, so that a view whose odds are out of reach takes the time only once.
  for (let some = open.splice(0, 1); some.length && !mind.note; some = open.splice(0, BATCH)) {
    changed();
    const queries = some.map((fluent) => ({ odds: { formula: `true(${fluent})`, view: seen } }));
    const { replies } = await call("RunBatch", { game, limits, queries }, signal);
    replies.forEach(({ odds, failure }, index) => {
      if (odds?.probability) belief.set(some[index], odds.probability);
      else mind.note = `Some odds are unknown: ${(odds?.unknown ?? failure)?.message}.`;
    });
  }
  changed();
}

/** @param {Position} position @returns {Promise<void>} */
export function showKnowledge(position) {
  const minds = players(position.game.roles).map((role) => ({ role, note: "Working it out…" }));
  const work = async (/** @type {AbortSignal} */ signal) => {
    // What is quick appears at once, with no flicker on the way.
    let timer = 0;
    const changed = () => (timer ||= setTimeout(() => ((timer = 0), signal.aborted || draw(position, minds)), 150));
    views.ariaBusy = "true";
    changed();
    const learning = minds.map((mind) => learn(position, mind, changed, signal));
    await Promise.all([learnFluents(position.game, signal), ...learning]).finally(() => clearTimeout(timer));
    draw(position, minds);
    views.ariaBusy = "false";
  };
  return latest.run(work, (error) => {
    latest.cancel();
    views.ariaBusy = "false";
    fill(views, showError(error));
  });
}
