// The true state, beside what each player knows of it.

import { drawBoard, findBoards, isOn } from "./board.js";
import { byId, fill, h } from "./dom.js";
import { showError } from "./editor.js";
import { drawGrid, findGrids, isIn } from "./grid.js";
import { short } from "./odds.js";
import { call, Latest } from "./service.js";
import { compare, players, view } from "./terms.js";

/** @import { Game, Position } from "./api.js" */
/** @import { Board } from "./board.js" */
/** @import { Grid } from "./grid.js" */
/** @import { Belief } from "./odds.js" */
/** `others` are the fluents that are on no board and in no grid.
 * @typedef {{ boards: Board[], grids: Grid[], others: string[] }} Layout */
/** @typedef {{ role: string, belief?: Belief, note: string }} Mind */

const views = byId("views", HTMLElement);
const latest = new Latest();
const limits = { time: "10s" };
const MAX_ROWS = 200;
const MAX_VOCABULARY = 2000;
/** A longer list of what is false would bury the rest. */
const MAX_EXCLUDED = 30;

/** All fluents of a game, if it has few enough to show. @type {WeakMap<Game, string[]>} */
const vocabularies = new WeakMap();

/** @param {Game} game @param {AbortSignal} signal @returns {Promise<void>} */
async function learnFluents(game, signal) {
  if (vocabularies.has(game)) return;
  const { bindings } = await call("Ask", { game: game.source, limits: { time: "1s" }, formula: "not true(F)" }, signal);
  vocabularies.set(game, bindings.length > MAX_VOCABULARY ? [] : bindings.map((each) => each.assignments[0].value));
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

/** @param {Mind} mind @param {Layout} layout @returns {HTMLElement} */
function panel({ role, belief, note }, { boards, grids, others }) {
  const title = role ? `View of ${role}` : "True state";
  const having = (/** @type {(odds?: string) => boolean} */ fits) =>
    others.filter((fluent) => fits(belief?.get(fluent)));
  const tables = belief && [
    ...boards.map((board) => drawBoard(board, belief)),
    ...grids.map((grid) => drawGrid(grid, belief)),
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
  const met = new Set([...states.flatMap((state) => state.fluents), ...believed]);
  const all = [...new Set([...met, ...(vocabularies.get(game) ?? [])])].sort(compare);
  const boards = findBoards(all, states[0].fluents, game.roles);
  const grids = findGrids(all, [truth, ...minds.flatMap((mind) => mind.belief ?? [])], game.rules);
  const listed = all.filter(
    (fluent) => !boards.some((board) => isOn(fluent, board)) && !grids.some((grid) => isIn(fluent, grid)),
  );
  const possible = new Set([...truth.keys(), ...believed]);
  const excluded = listed.filter((fluent) => !possible.has(fluent));
  const others = excluded.length > MAX_EXCLUDED ? listed.filter((fluent) => possible.has(fluent)) : listed;
  fill(
    views,
    [{ role: "", belief: truth, note: "" }, ...minds].map((mind) => panel(mind, { boards, grids, others })),
  );
}

/** @param {Position} position @param {Mind} mind @param {AbortSignal} signal @returns {Promise<void>} */
async function learn(position, mind, signal) {
  const [question, seen] = [{ game: position.game.source, limits, formula: "true(F)" }, view(position, mind.role)];
  const { odds, unknown } = await call("GetOdds", { ...question, view: seen, estimate: true }, signal);
  const found = new Map(
    odds.map(({ values, probability, estimate }) => [
      values[0].value,
      probability || `~${Number(estimate?.value).toFixed(3)}`,
    ]),
  );
  const estimate = odds[0]?.estimate;
  if (!unknown && !estimate) return void Object.assign(mind, { belief: found, note: "" });

  // Samples cannot tell what is sure, or what is ruled out.
  const answer = await call("Ask", { ...question, situation: { view: seen } }, signal);
  if (answer.unknown) return void (mind.note = `Unknown: ${answer.unknown.message}.`);
  mind.belief = new Map(
    answer.bindings.map(({ assignments: [{ value }], verdict }) => [
      value,
      verdict === "VERDICT_TRUE" ? "1" : (found.get(value) ?? (estimate ? "~0" : "?")),
    ]),
  );
  mind.note = estimate
    ? `These odds are estimates, from ${estimate.samples} samples.`
    : `The odds are unknown: ${unknown?.message}.`;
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
    const learning = minds.map((mind) => learn(position, mind, signal).then(changed));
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
