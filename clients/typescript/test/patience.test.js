// The client gives up on a frozen server in bounded time. KEN names the binary.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { KenService } from "../dist/gen/ken/v1/service_pb.js";
import { Client } from "../dist/index.js";

const KEN = process.env.KEN ?? "../../target/release/ken";
const MONTY = readFileSync("../../games/monty-hall.kif");
const { method } = KenService;

/** With a limit of 1 s, a second try would end after 12 s. */
const BY_DEADLINE = { reason: "DEADLINE_EXCEEDED", message: /did not answer within 6 s/, least: 5.9, most: 11.5 };
const BY_KEEPALIVE = { reason: "UNAVAILABLE", message: /could not connect .* within 10 s/, least: 9, most: 45 };

async function serve(context) {
  const server = spawn(KEN, ["serve", "--listen", "127.0.0.1:0"], { env: {} });
  context.after(() => server.kill("SIGKILL"));
  const [line] = await once(server.stderr, "data");
  const log = [];
  server.stderr.on("data", (chunk) => log.push(chunk));
  const client = new Client(/:\/\/(\S+)/.exec(line)[1]);
  context.after(() => client.close());
  return { server, client, log };
}

async function givesUp(context, label, call, { reason, message, least, most }) {
  const began = performance.now();
  await assert.rejects(call, { name: "KenError", reason, message });
  const took = (performance.now() - began) / 1000;
  context.diagnostic(`${label}: ${took.toFixed(1)} s`);
  assert.ok(least < took && took < most, `${label} took ${took} s`);
}

async function frozenServer(context, { afterACall }) {
  const { server, client } = await serve(context);
  const [hasty, patient] = [client.game(MONTY, { timeoutMs: 1000 }), client.game(MONTY)];
  const [hastyMatch, patientMatch] = [hasty, patient].map((game) => game.follow({ as: "candidate" }));
  if (afterACall) {
    assert.equal(await patient.holds("step(1)"), true);
    await patientMatch.step("choose(1)");
    await hastyMatch.step("choose(1)");
  }
  server.kill("SIGSTOP");
  // The signal takes a moment to reach every thread.
  await sleep(500);

  const ownLimit = { formula: "step(1)", limits: { time: { seconds: 1n } } };
  await Promise.all([
    givesUp(context, "limit", () => hasty.ask("step(1)"), BY_DEADLINE),
    givesUp(context, "the request's limit", () => patient.call(method.ask, ownLimit), BY_DEADLINE),
    givesUp(context, "match with a limit", () => hastyMatch.step("noop -> 3"), BY_DEADLINE),
    givesUp(context, "no limit", () => patient.ask("step(1)"), BY_KEEPALIVE),
    givesUp(context, "match", () => patientMatch.step("noop -> 3"), BY_KEEPALIVE),
    givesUp(context, "batch", () => hasty.askAll([{ formula: "step(1)" }]), BY_KEEPALIVE),
    givesUp(context, "suite", () => hasty.call(method.runSuite, {}), BY_KEEPALIVE),
  ]);

  // The client recovers with the server, and the steps that failed have changed nothing.
  server.kill("SIGCONT");
  assert.equal(await patient.holds("step(1)"), true);
  for (const match of [patientMatch, hastyMatch]) {
    assert.equal(await match.holds(afterACall ? "step(2)" : "step(1)"), true);
    match.close();
  }
}

describe("patience", { concurrency: true, timeout: 90_000 }, () => {
  test("calls end on a server that froze before the first", (context) => frozenServer(context, { afterACall: false }));

  test("calls end on a server that froze after one", (context) => frozenServer(context, { afterACall: true }));

  test("a match that is silent for longer than its deadline and two pings keeps its stream", async (context) => {
    const { client, log } = await serve(context);
    const match = client.game(MONTY, { timeoutMs: 5000 }).follow({ as: "candidate" });
    await match.step("choose(1)");
    await sleep(25_000);
    assert.equal(await match.holds("step(2)"), true);
    // A stream is logged when it ends.
    assert.doesNotMatch(log.join(""), /FollowMatch/);
    match.close();
  });

  test("extreme time limits do not pass for deadlines", async (context) => {
    const { client } = await serve(context);
    const patient = client.game(MONTY, { timeoutMs: 1e14 });
    const match = patient.follow();
    assert.deepEqual([await patient.holds("step(1)"), await match.holds("step(1)")], [true, true]);
    match.close();
    await assert.rejects(client.game(MONTY, { timeoutMs: -10_000 }).ask("step(1)"), { reason: "INVALID_REQUEST" });
  });
});
