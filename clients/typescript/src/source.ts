// A game's rules or name, its id once a server has told it, and the limits of the calls about it.

import { create, type MessageInitShape } from "@bufbuild/protobuf";
import { durationFromMs } from "@bufbuild/protobuf/wkt";

import { deadlineUnder } from "./deadline.js";
import { Dialect, type Game, type GameInfo, GameSchema, LimitsSchema, Strategies } from "./gen/ken/v1/game_pb.js";

/** What each call may spend. Past it, the answer is `unknown`. */
export interface Limits {
  timeoutMs?: number;
  memoryBytes?: number;
}

/** The limits, and how the game is read and played. */
export interface GameOptions extends Limits {
  /** Whether the rules have integers. */
  gdlz?: boolean;
  /** By role, the strategy rule that it follows. */
  follow?: Record<string, string>;
  /** The content of a strategy file. A built-in game has its own. */
  strategyFile?: string | Uint8Array;
  /** What the strategies of `can` may go by. */
  strategies?: "recall" | "memoryless" | "perfect";
}

const STRATEGIES = { recall: Strategies.RECALL, memoryless: Strategies.MEMORYLESS, perfect: Strategies.PERFECT };

export class Source {
  readonly #game: Game;
  readonly #limits: MessageInitShape<typeof LimitsSchema>;
  #id = "";

  constructor(source: Game["source"], { timeoutMs, memoryBytes, gdlz, follow, strategyFile, strategies }: GameOptions) {
    if (strategies && !Object.hasOwn(STRATEGIES, strategies)) throw new TypeError("there are no such `strategies`");
    const conduct = {
      followers: Object.entries(follow ?? {}).map(([role, rule]) => ({ role, rule })),
      strategyFile: Buffer.from(strategyFile ?? ""),
      strategies: STRATEGIES[strategies ?? "recall"],
    };
    this.#game = create(GameSchema, { source, conduct, dialect: gdlz ? Dialect.GDLZ : Dialect.UNSPECIFIED });
    this.#limits = {
      time: timeoutMs === undefined ? undefined : durationFromMs(timeoutMs),
      memoryBytes: BigInt(memoryBytes ?? 0),
    };
  }

  /** How long to wait for a response under these limits. */
  get deadlineMs(): number {
    return deadlineUnder(create(LimitsSchema, this.#limits));
  }

  /** The fields that all requests share. */
  envelope(withRules: boolean): { game: Game; limits: MessageInitShape<typeof LimitsSchema> } {
    const byId = create(GameSchema, { source: { case: "id", value: this.#id }, conduct: this.#game.conduct });
    return { game: this.#id && !withRules ? byId : this.#game, limits: this.#limits };
  }

  note(response: object): void {
    if (this.#game.source.case === "rules") this.#id = (response as { game?: GameInfo }).game?.id ?? this.#id;
  }
}
