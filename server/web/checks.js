// The pages about the whole game: its axioms, and its lint.

import { badge, byId, fill, h, word, working } from "./dom.js";
import { showError, showFault } from "./editor.js";
import { stepsOf } from "./evidence.js";
import { call, Latest, watch } from "./service.js";

/** @import { Check, Game } from "./api.js" */
/** @import { GoTo } from "./stepper.js" */

const [axioms, lint] = [byId("axioms", HTMLElement), byId("lint", HTMLElement)];
const [reading, linting] = [new Latest(), new Latest()];

/** @type {Record<Check["property"], string>} */
const STATEMENTS = {
  PROPERTY_UNSPECIFIED: "has another property",
  PROPERTY_PLAYABLE: "always has a legal move",
  PROPERTY_ENDS: "ends",
  PROPERTY_ONE_GOAL: "has exactly one goal value at the end",
  PROPERTY_WINNABLE: "can win",
  PROPERTY_KNOWS_MOVES: "knows its legal moves",
  PROPERTY_KNOWS_END: "knows when the game is over",
  PROPERTY_KNOWS_RESULT: "knows its result",
};

export function clearChecks() {
  reading.cancel();
  linting.cancel();
  fill(axioms);
  fill(lint);
}

/** @param {Game} game @returns {Promise<void>} */
export function showAxioms(game) {
  const work = async (/** @type {AbortSignal} */ signal) => {
    const theory = await call("GetAxioms", { game: game.source }, signal);
    const part = (/** @type {[string, typeof theory.axioms]} */ [kind, all]) => [
      h("h3", "", kind.replace("AXIOM_KIND_", "").replaceAll("_", " ").toLowerCase()),
      ...all.map(({ text, equation, recursive }) =>
        h("div", "axiom", h("pre", "", text), h("span", "quiet", recursive && "least solution ", `(${equation})`)),
      ),
    ];
    const note =
      theory.unknown?.message ??
      "Numbers are those of the equations in Schiffel and Thielscher, JAIR 49, 2014. Free variables are universally quantified.";
    fill(
      axioms,
      h("h2", "", "The Situation Calculus theory"),
      h("p", "quiet", note),
      [...Map.groupBy(theory.axioms, ({ kind }) => kind)].flatMap(part),
    );
  };
  return reading.run(work, (error) => fill(axioms, showError(error)));
}

/** @param {Check} check @param {boolean} isFinal @param {GoTo} load @returns {HTMLElement} */
function checkRow({ property, role, verdict, reason, witness }, isFinal, load) {
  const [isOpen, play] = [!isFinal && verdict === "PROOF_VERDICT_UNKNOWN", witness?.play];
  return h(
    "li",
    "",
    badge(isOpen ? "open" : word(verdict)),
    h("div", "", h("p", "", `${role || "The game"} ${STATEMENTS[property]}`), !isOpen && h("p", "quiet", reason)),
    play && h("button", { onclick: () => load(stepsOf(play)) }, "Load this play"),
  );
}

/** @param {Game} game @param {GoTo} load @returns {Promise<void>} */
export function showLint(game, load) {
  const [status, list, remarks] = [h("div", { role: "status" }), h("ul", "checks"), h("div", "")];
  const end = (/** @type {string} */ text) =>
    fill(status, h("p", "working", text, h("button", { onclick: () => showLint(game, load) }, "Run again")));
  const work = async (/** @type {AbortSignal} */ signal) => {
    const progressing = working("Checking…", () => {
      linting.cancel();
      end("Cancelled.");
      status.querySelector("button")?.focus();
    });
    fill(status, progressing);
    fill(lint, h("div", "heading", h("h2", "", "What a well-made game satisfies"), status), list, remarks);
    for await (const { progress, result } of watch("WatchLint", { request: { game: game.source } }, signal)) {
      const checks = (result ?? progress)?.checks ?? [];
      const tally = `${checks.filter((check) => check.verdict !== "PROOF_VERDICT_UNKNOWN").length} of ${checks.length} decided`;
      fill(
        list,
        checks.map((check) => checkRow(check, !!result, load)),
      );
      progressing.children[1].textContent = tally;
      if (!result) continue;
      end(result.unknown?.message ?? tally);
      fill(
        remarks,
        result.remarks.map((remark) => showFault(remark, h("span", "quiet", `Line ${remark.line} `))),
      );
    }
  };
  return linting.run(work, (error) => fill(lint, showError(error)));
}
