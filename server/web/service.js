// Calls the service in JSON, and asks for a token if it needs one.

import { byId } from "./dom.js";

/** @import { Diagnostic, Line, Method, Request, Response } from "./api.js" */

/** A call that was refused, or that could not be made. */
export class Refusal extends Error {
  /** @param {string} message @param {Diagnostic[]} diagnostics */
  constructor(message, diagnostics = []) {
    super(message);
    this.diagnostics = diagnostics;
  }
}

/** @type {Promise<boolean> | undefined} */
let asking;

/** All calls that lack the token wait for one dialog. @returns {Promise<boolean>} whether one was given */
function askForToken() {
  const [dialog, input] = [byId("login", HTMLDialogElement), byId("token", HTMLInputElement)];
  return (asking ??= new Promise((resolve) => {
    dialog.onclose = () => {
      sessionStorage.setItem("token", input.value.trim());
      asking = undefined;
      resolve(dialog.returnValue === "given");
    };
    input.value = dialog.returnValue = "";
    dialog.showModal();
  }));
}

/** The page has rules as text. A request has them as bytes, which JSON has in base 64.
 * @param {string} key @param {unknown} value @returns {unknown} */
function withBytes(key, value) {
  if (key !== "rules" || typeof value !== "string") return value;
  return btoa(Array.from(new TextEncoder().encode(value), (byte) => String.fromCharCode(byte)).join(""));
}

/** The lines of a response, as they come. @template {Method} M
 * @param {M} method @param {Request<M>} request @param {AbortSignal} [signal] @returns {AsyncGenerator<Line<M>>} */
async function* post(method, request, signal) {
  const token = sessionStorage.getItem("token");
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  const body = JSON.stringify(request, withBytes);
  const response = await fetch(`ken.v1.KenService/${method}`, { method: "POST", headers, body, signal }).catch(() => {
    throw new Refusal("the server cannot be reached");
  });
  if (!response.ok) throw new Refusal(await response.text());
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk; (chunk = (await reader?.read())?.value);) {
    const lines = (rest + chunk).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}

/** @template {Method} M
 * @param {M} method @param {Request<M>} request @param {AbortSignal} [signal] @returns {AsyncGenerator<Response<M>>} */
export async function* watch(method, request, signal) {
  let hasResult = false;
  for await (const { result, error } of post(method, request, signal)) {
    signal?.throwIfAborted();
    if (error?.reason === "ERROR_REASON_UNAUTHENTICATED" && (await askForToken())) {
      return yield* watch(method, request, signal);
    }
    if (error) throw new Refusal(error.message, error.diagnostics);
    hasResult = true;
    if (result) yield result;
  }
  signal?.throwIfAborted();
  if (!hasResult) throw new Refusal("the call broke off");
}

/** @template {Method} M
 * @param {M} method @param {Request<M>} request @param {AbortSignal} [signal] @returns {Promise<Response<M>>} */
export async function call(method, request, signal) {
  /** @type {Response<M>[]} */
  const all = [];
  for await (const response of watch(method, request, signal)) all.push(response);
  return all[0];
}

/** Work of which only the newest counts: starting it again cancels what is under way. */
export class Latest {
  #current = new AbortController();

  cancel() {
    this.#current.abort();
  }

  /** @param {(signal: AbortSignal) => Promise<void>} work @param {(error: unknown) => void} failed @returns {Promise<void>} */
  async run(work, failed) {
    this.cancel();
    const { signal } = (this.#current = new AbortController());
    await work(signal).catch((error) => signal.aborted || failed(error));
  }
}
