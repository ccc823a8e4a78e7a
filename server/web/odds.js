// Odds as the page keeps and shows them.

/** For each fluent that may hold: a fraction, "1" if it is sure, "~" and a decimal for an estimate, or "?".
 * @typedef {Map<string, string>} Belief */

const MILLION = 1_000_000n;

/** @param {string} odds @returns {number} NaN if they are not known */
export function amount(odds) {
  if (odds === "?") return NaN;
  if (odds.startsWith("~")) return Number(odds.slice(1));
  const [above, below = 1n] = odds.split("/").map(BigInt);
  return Number((MILLION * above) / below) / Number(MILLION);
}

/** What is neither sure nor ruled out never shows as 0 or 100. @param {string} odds @returns {string} */
export function percent(odds) {
  const rounded = Math.round(100 * amount(odds));
  if (Number.isNaN(rounded)) return odds;
  return rounded === 0 ? "<1" : rounded === 100 ? ">99" : String(rounded);
}

/** A long fraction or an estimate is shown as a percentage. @param {string} odds @returns {string} */
export function short(odds) {
  if (odds.length <= 5 && !odds.startsWith("~")) return odds;
  return `${percent(odds).replace(/^\d/, "≈$&")}%`;
}
