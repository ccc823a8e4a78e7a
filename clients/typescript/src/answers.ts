// What the calls return. Nothing here lets `unknown` or `depends` pass for false.

import { Undecided } from "./errors.js";
import type { Witness } from "./gen/ken/v1/evidence_pb.js";
import { ProofVerdict, type ProveResponse } from "./gen/ken/v1/proof_pb.js";
import { type AskResponse, Verdict as Code } from "./gen/ken/v1/question_pb.js";

export type Verdict = "true" | "false" | "depends" | "unknown";

const VERDICTS = new Map<Code, Verdict>([
  [Code.TRUE, "true"],
  [Code.FALSE, "false"],
  [Code.DEPENDS, "depends"],
]);
const PROOF_VERDICTS = new Map<ProofVerdict, "holds" | "refuted">([
  [ProofVerdict.HOLDS, "holds"],
  [ProofVerdict.REFUTED, "refuted"],
]);

export function verdictOf(code: Code): Verdict {
  return VERDICTS.get(code) ?? "unknown";
}

abstract class Judgement<Message extends AskResponse | ProveResponse> {
  abstract readonly verdict: Verdict | "holds" | "refuted";
  /** The formula as it was read. */
  readonly reading: string;
  /** One sentence for a person. */
  readonly reason: string;

  constructor(readonly message: Message) {
    this.reading = message.reading;
    this.reason = message.reason || (message.unknown?.message ?? "");
  }

  /** Whether the formula holds. Throws `Undecided` if the verdict is `depends` or `unknown`. */
  get holds(): boolean {
    if (this.verdict === "depends" || this.verdict === "unknown") {
      throw new Undecided(`the verdict is ${this.verdict}: ${this.reason}`);
    }
    return this.verdict === "true" || this.verdict === "holds";
  }
}

export class Answer extends Judgement<AskResponse> {
  readonly verdict = verdictOf(this.message.verdict);
  readonly evidence: Witness[] = this.message.evidence?.witnesses ?? [];
  /** The values of the free variables for which the formula is not false. */
  readonly bindings = this.message.bindings.map(({ assignments, verdict }) => ({
    values: Object.fromEntries(assignments.map(({ variable, value }) => [variable, value])),
    verdict: verdictOf(verdict),
  }));
}

export class Proof extends Judgement<ProveResponse> {
  readonly verdict: "holds" | "refuted" | "unknown" = PROOF_VERDICTS.get(this.message.verdict) ?? "unknown";
  /** A shortest play after which the formula fails. It is empty for the start. */
  readonly counterexample: string | undefined = this.message.counterexample?.witness?.play?.after;
}
