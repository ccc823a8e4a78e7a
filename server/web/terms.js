// Terms, plays and views as text.

/** @import { Position } from "./api.js" */

/** Splits at a sign, but not within quotes or parentheses. @param {string} text @param {string} sign @returns {string[]} */
export function split(text, sign) {
  const parts = [""];
  let [depth, isQuoted] = [0, false];
  for (const c of text) {
    isQuoted = isQuoted !== (c === "'");
    if (!isQuoted) depth += Number(c === "(") - Number(c === ")");
    if (c === sign && depth === 0 && !isQuoted) parts.push("");
    else parts[parts.length - 1] += c;
  }
  return parts.map((part) => part.trim()).filter(Boolean);
}

/** The name and the arguments. @param {string} term @returns {string[]} */
export function pieces(term) {
  const [, name = term, args = ""] = /^('(?:[^']|'')*'|[^(]*)\((.*)\)$/.exec(term) ?? [];
  return [name, ...split(args, ",")];
}

/** With numbers in their order. */
export const compare = new Intl.Collator("en", { numeric: true }).compare;

/** @param {string[][]} steps @returns {string} */
export function after(steps) {
  return steps.map((moves) => moves.join(", ")).join("; ");
}

/** @param {Position} position @param {string} role @returns {{ role: string, steps: string }} */
export function view({ game, steps, states }, role) {
  const place = game.roles.indexOf(role);
  const seen = steps.map((moves, step) => `${moves[place]} -> ${states[step + 1].roles[place].percepts.join(", ")}`);
  return { role, steps: seen.join("; ") };
}

/** @param {string[]} roles @returns {string[]} */
export function players(roles) {
  return roles.filter((role) => role !== "random");
}
