// Asks and proves, and shows what comes back.

import { badge, byId, counted, fill, h, word, working } from "./dom.js";
import { showError, showFault } from "./editor.js";
import { showEvidence } from "./evidence.js";
import { call, Latest, watch } from "./service.js";
import { after, view } from "./terms.js";

/** @import { Answer, Position, Proof, Witness } from "./api.js" */
/** @import { GoTo } from "./stepper.js" */

const output = byId("answer", HTMLElement);
const latest = new Latest();
const MAX_ROWS = 200;

export function clearAnswer() {
  latest.cancel();
  fill(output);
}

function cancel() {
  latest.cancel();
  fill(output, h("p", "quiet", "Cancelled."));
  byId("formula", HTMLElement).focus();
}

/** @param {Answer | Proof} result @returns {HTMLElement[]} */
function headline({ verdict, reading, reason, unknown, diagnostics }) {
  return [
    h("p", "result", badge(word(verdict)), h("code", "", reading)),
    h("p", "", reason || `No verdict, because ${unknown?.message}.`),
    ...diagnostics.filter((fault) => fault.input !== "INPUT_RULES").map((fault) => showFault(fault)),
  ];
}

/** @param {{ variable: string, value: string }[]} assignments @returns {string} */
function values(assignments) {
  return assignments.map(({ variable, value }) => `${variable} = ${value}`).join(", ");
}

/** @param {string[]} rows @returns {HTMLElement | false} */
function listing(rows) {
  const more = rows.length > MAX_ROWS && h("li", "quiet", `and ${rows.length - MAX_ROWS} more`);
  return (
    rows.length > 0 &&
    h(
      "ul",
      "listing",
      rows.slice(0, MAX_ROWS).map((row) => h("li", "", h("code", "", row))),
      more,
    )
  );
}

/** @param {Position} position @param {string} formula @param {string} role whose view, if any @param {GoTo} load @returns {Promise<void>} */
export function ask(position, formula, role, load) {
  const work = async (/** @type {AbortSignal} */ signal) => {
    fill(output, working("Asking…", cancel));
    const situation = role ? { view: view(position, role) } : { after: after(position.steps) };
    const answer = await call("Ask", { game: position.game.source, formula, situation }, signal);
    // A single play with no chain shows nothing that the stepper does not.
    const telling = (answer.evidence?.witnesses ?? []).filter(
      ({ chain }) => chain.length || answer.verdict === "VERDICT_DEPENDS",
    );
    /** @type {(witness: Witness) => [string, Witness]} */
    const titled = (witness) => [
      role ? `A play in which it ${witness.holds ? "holds" : "fails"}` : "This play",
      witness,
    ];
    fill(
      output,
      headline(answer),
      listing(
        answer.bindings.map(
          (each) => values(each.assignments) + (each.verdict === "VERDICT_DEPENDS" ? "  (depends)" : ""),
        ),
      ),
      listing(answer.strategy?.rows.map((row) => `${row.role}, ${row.cue}: ${row.move}`) ?? []),
      telling.length > 0 && showEvidence(telling.map(titled), position.game.roles, load),
    );
  };
  return latest.run(work, (error) => fill(output, showError(error)));
}

/** @param {Position} position @param {string} formula @param {GoTo} load @returns {Promise<void>} */
export function prove({ game }, formula, load) {
  const work = async (/** @type {AbortSignal} */ signal) => {
    const status = working("Proving…", cancel);
    fill(output, status);
    for await (const { progress, result } of watch("WatchProof", { request: { game: game.source, formula } }, signal)) {
      if (progress)
        status.children[1].textContent = `It holds in every play of up to ${counted(progress.clearedDepth, "step")}…`;
      if (!result) continue;
      const { witness, assignments = [] } = result.counterexample ?? {};
      const title = `A shortest counterexample${assignments.length ? `, with ${values(assignments)}` : ""}`;
      fill(output, headline(result), witness && showEvidence([[title, witness]], game.roles, load));
    }
  };
  return latest.run(work, (error) => fill(output, showError(error)));
}
