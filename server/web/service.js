// Calls the service through grpc-web, and asks for a token if it needs one.

import { byId } from "./dom.js";
import { decode, encode, joined, parts } from "./wire.js";

/** @import { Diagnostic, Method, Request, Response } from "./api.js" */

const UNAUTHENTICATED = "16";
const FRAME_HEADER = 5;

/** A call that was refused, or that could not be made. */
export class Refusal extends Error {
  /** @param {string} message @param {Diagnostic[]} diagnostics */
  constructor(message, diagnostics = []) {
    super(message);
    this.diagnostics = diagnostics;
  }
}

/** @param {Headers} status @returns {Refusal} */
function refusal(status) {
  const details = Uint8Array.from(atob(status.get("grpc-status-details-bin") ?? ""), (c) => c.charCodeAt(0));
  // A google.rpc.Status has its details in field 3. Each has its type in field 1, and its content in field 2.
  const own = parts(details, 3).find((any) => new TextDecoder().decode(parts(any, 1)[0]).endsWith("/ken.v1.Failure"));
  if (!own) return new Refusal(decodeURIComponent(status.get("grpc-message") ?? "the call broke off"));
  const failure = decode("Failure", parts(own, 2)[0]);
  return new Refusal(String(failure.message), /** @type {Diagnostic[]} */ (failure.diagnostics));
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

/** @param {Method} method @param {Uint8Array} message @param {AbortSignal} [signal] @returns {Promise<globalThis.Response>} */
async function post(method, message, signal) {
  const body = joined([new Uint8Array(FRAME_HEADER), message]);
  new DataView(body.buffer).setUint32(1, message.length);
  for (;;) {
    const token = sessionStorage.getItem("token");
    const headers = {
      "content-type": "application/grpc-web+proto",
      ...(token && { authorization: `Bearer ${token}` }),
    };
    const response = await fetch(`ken.v1.KenService/${method}`, { method: "POST", headers, body, signal }).catch(() => {
      throw new Refusal("the server cannot be reached");
    });
    if (!response.ok) throw new Refusal(await response.text());
    if (response.headers.get("grpc-status") !== UNAUTHENTICATED || !(await askForToken())) return response;
  }
}

/** @template {Method} M
 * @param {M} method @param {Request<M>} request @param {AbortSignal} [signal] @returns {AsyncGenerator<Response<M>>} */
export async function* watch(method, request, signal) {
  const response = await post(method, encode(`${method}Request`, request), signal);
  const [status, reader] = [new Headers(response.headers), response.body?.getReader()];
  let rest = new Uint8Array();
  for (let chunk; (chunk = (await reader?.read())?.value);) {
    rest = joined([rest, chunk]);
    while (rest.length >= FRAME_HEADER) {
      const end = FRAME_HEADER + new DataView(rest.buffer, rest.byteOffset).getUint32(1);
      if (rest.length < end) break;
      const [isMessage, frame] = [rest[0] === 0, rest.subarray(FRAME_HEADER, end)];
      rest = rest.subarray(end);
      signal?.throwIfAborted();
      if (isMessage) yield /** @type {Response<M>} */ (decode(`${method}Response`, frame));
      else
        for (const [, name, value] of new TextDecoder().decode(frame).matchAll(/^([\w-]+):(.*)$/gm))
          status.set(name, value);
    }
  }
  signal?.throwIfAborted();
  if (status.get("grpc-status") !== "0") throw refusal(status);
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
