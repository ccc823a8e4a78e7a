// The game, the play and the question in the address, after its `#`, which no server sees.

import { after, split } from "./terms.js";

/** @import { Source } from "./api.js" */
/** @typedef {{ source: Source, steps: string[][], formula: string, role: string }} Link */

/** @returns {Link} */
export function readLink() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [rules, builtin] = [fields.get("rules"), fields.get("game") ?? "krieg-tictactoe"];
  return {
    source: rules === null ? { builtin } : { rules, dialect: fields.has("gdlz") ? "DIALECT_GDLZ" : undefined },
    steps: split(fields.get("after") ?? "", ";").map((step) => split(step, ",")),
    formula: fields.get("ask") ?? "",
    role: fields.get("as") ?? "",
  };
}

/** @param {Link} link */
export function writeLink({ source, steps, formula, role }) {
  const fields = {
    game: source.builtin,
    after: after(steps),
    ask: formula,
    as: role,
    gdlz: source.dialect && "1",
    rules: source.rules,
  };
  const given = Object.entries(fields).flatMap(([name, value]) => (value ? [[name, value]] : []));
  history.replaceState(null, "", `#${new URLSearchParams(given)}`);
}
