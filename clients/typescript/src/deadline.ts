// How long to wait for a response: the request's time limit and a little more.

import type { DescMethod, Message } from "@bufbuild/protobuf";
import { durationMs } from "@bufbuild/protobuf/wkt";

import { KenError } from "./errors.js";
import type { Limits } from "./gen/ken/v1/game_pb.js";

/** What a server gives to a request without a time limit. */
const DEFAULT_TIME_LIMIT_MS = 60_000;
/** How long past its time limit a response may arrive. */
const GRACE_MS = 5000;
/** Timers overflow, so a deadline of more than this, about 24 days, counts as none. */
const LONGEST_DEADLINE_MS = 2 ** 31 - 1;
/** Their limits are for each query, and say nothing about the whole call. */
const BATCHES = ["RunBatch", "RunSuite"];

/** The milliseconds to wait for the response to a request with these limits, or `Infinity`. */
export function deadlineUnder(limits: Limits | undefined): number {
  const limitMs = limits?.time ? durationMs(limits.time) : DEFAULT_TIME_LIMIT_MS;
  const deadlineMs = Math.max(limitMs, 0) + GRACE_MS;
  return deadlineMs <= LONGEST_DEADLINE_MS ? deadlineMs : Infinity;
}

/** The milliseconds to wait for one try at a unary call, or `Infinity`. */
export function deadlineOf(method: DescMethod, request: Message & { limits?: Limits }): number {
  return BATCHES.includes(method.name) ? Infinity : deadlineUnder(request.limits);
}

export function overdue(deadlineMs: number): KenError {
  return new KenError(`the server did not answer within ${String(deadlineMs / 1000)} s`, "DEADLINE_EXCEEDED");
}
