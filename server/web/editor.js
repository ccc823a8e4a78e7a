// The rules, with their errors marked at their lines.

import { byId, counted, fill, h, word } from "./dom.js";
import { Refusal } from "./service.js";

/** @import { Diagnostic, Source } from "./api.js" */

const [source, gdlz, file] = [
  byId("source", HTMLTextAreaElement),
  byId("gdlz", HTMLInputElement),
  byId("file", HTMLInputElement),
];
const [lines, faults] = [byId("lines", HTMLElement), byId("faults", HTMLElement)];
const MAX_FILE = 64 << 20;
/** Past this many, only the lines with a fault are numbered. */
const MAX_NUMBERED = 5000;

/** What a message has in backquotes is code. @param {string} message @returns {(HTMLElement | string)[]} */
function prose(message) {
  return message.split("`").map((part, index) => (index % 2 ? h("code", "", part) : part));
}

/** A message, with its place underlined. @param {Diagnostic} fault @param {Node} [place] @returns {HTMLElement} */
export function showFault(fault, place) {
  const [signs, start] = [[...fault.excerpt], fault.underlineStart];
  const part = (/** @type {number} */ from, /** @type {number} */ to) => signs.slice(from, to).join("");
  const end = start + fault.underlineLength;
  return h(
    "div",
    `fault ${word(fault.severity)}`,
    h("p", "", place, h("strong", "", word(fault.severity)), " ", prose(fault.message)),
    fault.excerpt && h("pre", "", part(0, start), h("mark", "", part(start, end) || " "), part(end, Infinity)),
    h("p", "quiet", prose(fault.hint)),
  );
}

/** @param {unknown} error @returns {HTMLElement[]} */
export function showError(error) {
  if (error instanceof Refusal && error.diagnostics.length) return error.diagnostics.map((fault) => showFault(fault));
  return [h("div", "fault error", error instanceof Error ? error.message : String(error))];
}

/** @param {Diagnostic} fault */
function goTo({ line, column }) {
  const start = source.value.split("\n", line - 1).reduce((sum, text) => sum + text.length + 1, column - 1);
  source.focus({ preventScroll: true });
  source.setSelectionRange(start, start);
  lines.querySelector(`[data-line="${line}"]`)?.scrollIntoView({ block: "center" });
}

/** @param {Diagnostic[]} diagnostics */
function markLines(diagnostics) {
  const texts = source.value.split("\n");
  const marks = new Map(
    diagnostics
      .toSorted((a, b) => b.severity.localeCompare(a.severity))
      .map((fault) => [fault.line, word(fault.severity)]),
  );
  const numbers = new Set([...texts.slice(0, MAX_NUMBERED).map((_, index) => index + 1), ...marks.keys()]);
  const row = (/** @type {number} */ line) => {
    const element = h("div", marks.get(line) ?? "");
    element.dataset.line = String(line);
    element.style.setProperty("--line", String(line - 1));
    return element;
  };
  fill(lines, [...numbers].map(row));
  source.rows = texts.length + 1;
  source.cols = texts.reduce((most, text) => Math.max(most, text.replaceAll("\t", "    ").length), 20) + 4;
}

/** @param {Diagnostic[]} diagnostics @param {boolean} isValid */
export function showDiagnostics(diagnostics, isValid) {
  markLines(diagnostics);
  const errors = diagnostics.filter((fault) => fault.severity === "SEVERITY_ERROR").length;
  const tally = `${counted(errors, "error")}, ${counted(diagnostics.length - errors, "warning")}`;
  const place = (/** @type {Diagnostic} */ fault) => h("button", { onclick: () => goTo(fault) }, `Line ${fault.line}`);
  fill(
    faults,
    h("h3", "", `${isValid ? "Accepted" : "Not accepted"}: ${tally}`),
    diagnostics.map((fault) => showFault(fault, place(fault))),
  );
}

/** @param {string} rules @param {boolean} hasIntegers */
export function showRules(rules, hasIntegers) {
  if (source.value !== rules) source.value = rules;
  gdlz.checked = hasIntegers;
}

/** UTF-8, UTF-16 or Latin-1, as the service reads them. @param {Uint8Array} bytes @returns {string} */
function decoded(bytes) {
  if (bytes[0] === 0xfe || bytes[0] === 0) return new TextDecoder("utf-16be").decode(bytes);
  if (bytes[0] === 0xff || bytes[1] === 0) return new TextDecoder("utf-16le").decode(bytes);
  const text = new TextDecoder().decode(bytes);
  return text.includes("\ufffd") ? new TextDecoder("latin1").decode(bytes) : text;
}

/** @param {(source: Source, isFile: boolean) => void} changed @param {(error: unknown) => void} failed */
export function onRules(changed, failed) {
  let timer = 0;
  const report = (isFile = false) =>
    changed({ rules: source.value, dialect: gdlz.checked ? "DIALECT_GDLZ" : undefined }, isFile);
  const open = async (/** @type {File | undefined} */ chosen) => {
    if (!chosen) return;
    if (chosen.size > MAX_FILE) throw new Refusal(`${chosen.name} is too large`);
    showRules(decoded(new Uint8Array(await chosen.arrayBuffer())), /\.gdlz$/i.test(chosen.name));
    file.value = "";
    report(true);
  };
  source.oninput = () => {
    markLines([]);
    clearTimeout(timer);
    timer = setTimeout(report, 300);
  };
  gdlz.onchange = () => report();
  byId("open", HTMLElement).onclick = () => file.click();
  file.onchange = () => open(file.files?.[0]).catch(failed);
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    open(event.dataTransfer.files[0]).catch(failed);
  };
}
