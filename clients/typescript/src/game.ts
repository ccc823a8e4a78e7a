// The calls about one game.

import type { DescMessage, MessageInitShape, MessageShape } from "@bufbuild/protobuf";

import { Answer, Belief, type Draws, drawsOf, Proof } from "./answers.js";
import { decided, KenError, Undecided } from "./errors.js";
import type { Diagnostic } from "./gen/ken/v1/diagnostic_pb.js";
import type { AskRequestSchema, Counts, State } from "./gen/ken/v1/question_pb.js";
import { KenService } from "./gen/ken/v1/service_pb.js";
import { Match, type MatchOptions } from "./match.js";
import { type GameOptions, Source } from "./source.js";
import { type Credentials, type Method, persist, Transport } from "./transport.js";

const { method } = KenService;

/** One role's own moves and percepts: `{ as: "candidate", view: "choose(1); noop -> 3" }`. */
export interface View {
  as: string;
  view?: string;
  after?: never;
}

/** After some joint moves, or on a view. The default is the start. */
export type At = { after?: string; as?: never; view?: never } | View;

interface Seeded {
  seed?: number | bigint;
}

interface Abortable {
  /** Stops the work on the server. */
  signal?: AbortSignal;
}

function question(formula: string, at: At): MessageInitShape<typeof AskRequestSchema> {
  // Plain JavaScript has no types to rule these out.
  const { after, as: role, view: steps }: { after?: string; as?: string; view?: string } = at;
  if (role === undefined ? steps : after) throw new TypeError("give either `after`, or `as` and `view`");
  if (role === undefined) return { formula, situation: { kind: { case: "after", value: after ?? "" } } };
  return { formula, situation: { kind: { case: "view", value: { role, steps } } } };
}

function present<T>(part: T | undefined): T {
  if (part === undefined) throw new Undecided("the response has no result");
  return part;
}

/** A connection to `host:port`, or with TLS to `https://host:port`. */
export class Client {
  readonly #transport: Transport;

  constructor(address = "127.0.0.1:50051", credentials: Credentials = {}) {
    this.#transport = new Transport(address, credentials);
  }

  /** The game with these rules: their text, or the content of a file. */
  game(rules: string | Uint8Array, options: GameOptions = {}): Game {
    return new Game(this.#transport, new Source({ case: "rules", value: Buffer.from(rules) }, options));
  }

  /** A game that is built into the server. */
  builtin(name: string, options: GameOptions = {}): Game {
    return new Game(this.#transport, new Source({ case: "builtin", value: name }, options));
  }

  close(): void {
    this.#transport.close();
  }
}

/** A call with bad input throws `KenError`. One whose result has no verdict throws `Undecided` if it hits a limit. */
export class Game {
  constructor(
    private readonly transport: Transport,
    private readonly source: Source,
  ) {}

  /** Whether a formula holds. Throws `Undecided` if the verdict is `depends` or `unknown`. */
  async holds(formula: string, at: At & Abortable = {}): Promise<boolean> {
    return (await this.ask(formula, at)).holds;
  }

  /** The verdict on a formula, with its evidence. */
  async ask(formula: string, at: At & Abortable = {}): Promise<Answer> {
    return new Answer(await this.call(method.ask, question(formula, at), at));
  }

  /** Many questions in one call, with their results as `Promise.allSettled` has them. */
  async askAll(
    questions: ({ formula: string } & At)[],
    options: Abortable = {},
  ): Promise<PromiseSettledResult<Answer>[]> {
    const queries = questions.map((each) => ({ kind: { case: "ask" as const, value: question(each.formula, each) } }));
    return decided(await this.call(method.runBatch, { queries }, options)).replies.map(({ kind }) =>
      kind.case === "ask"
        ? { status: "fulfilled", value: new Answer(kind.value) }
        : { status: "rejected", reason: KenError.of(present(kind.case === "failure" ? kind.value : undefined)) },
    );
  }

  /** Whether a formula holds in every play, or in those of up to `depth` steps. */
  async prove(formula: string, options: { depth?: number } & Abortable = {}): Promise<Proof> {
    return new Proof(await this.call(method.prove, { formula, depth: options.depth }, options));
  }

  /** The exact chance of a formula, such as "2/3", if every role draws uniformly from its legal moves. */
  async odds(formula: string, on: View & Abortable): Promise<string> {
    const { variables, probability } = (await this.belief(formula, { ...on, estimate: false })).message;
    if (!variables.length) return probability;
    const message = `${variables.join(", ")} is free, so this has no one chance: \`belief\` gives one for each value`;
    throw new KenError(message, "INVALID_FORMULA");
  }

  /** The chance for each value of the free variables. With `estimate`, samples serve if exact odds take too long. */
  async belief(formula: string, on: View & { estimate?: boolean } & Seeded & Abortable): Promise<Belief> {
    const request = {
      formula,
      view: { role: on.as, steps: on.view },
      estimate: on.estimate,
      seed: BigInt(on.seed ?? 0),
    };
    return new Belief(decided(await this.call(method.getOdds, request, on)));
  }

  /** Plays that fit a view, each as often as its odds say. The same seed gives the same plays. */
  async draw(count: number, on: View & Seeded & Abortable): Promise<Draws> {
    const request = { view: { role: on.as, steps: on.view }, count, seed: BigInt(on.seed ?? 0) };
    return drawsOf(decided(await this.call(method.drawPlays, request, on)));
  }

  async state(after = ""): Promise<State> {
    return present(decided(await this.call(method.getState, { after })).state);
  }

  async count(depth: number, options: Abortable = {}): Promise<Counts> {
    return present(decided(await this.call(method.countPlays, { depth }, options)).counts);
  }

  /** What a formula about the situation after some moves says about the one before them. */
  async regress(formula: string, after: string, options: Abortable = {}): Promise<string> {
    return decided(await this.call(method.regress, { formula, after }, options)).formula;
  }

  /** All errors and warnings of the rules. */
  async check(): Promise<Diagnostic[]> {
    return decided(await this.call(method.checkGame, {})).diagnostics;
  }

  /** Follows a match on a role's view, or as the referee. The standing questions are answered after each step. */
  follow(options: MatchOptions = {}): Match {
    const { as: role = "", standing = [], standingOdds = [], estimate = false } = options;
    return new Match(this.transport, this.source, role, [...standing], [...standingOdds], estimate);
  }

  /** Makes any unary call about this game, such as `KenService.method.lintGame`. */
  async call<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
    { signal }: Abortable = {},
  ): Promise<MessageShape<O>> {
    const attempt = (withRules: boolean) =>
      this.transport.unary<I, O>(method, { ...this.source.envelope(withRules), ...request }, signal);
    const response = await persist(attempt, signal);
    // The id of a game that the request names itself is not that of this one.
    if (!("game" in request)) this.source.note(response);
    return response;
  }
}
