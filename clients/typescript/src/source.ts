// A game's rules or name, its id once a server has told it, and the limits of the calls about it.

import { create, type MessageInitShape } from "@bufbuild/protobuf";
import { durationFromMs } from "@bufbuild/protobuf/wkt";

import { type Game, type GameInfo, GameSchema, type LimitsSchema } from "./gen/ken/v1/game_pb.js";

/** What each call may spend. Past it, the answer is `unknown`. */
export interface Limits {
  timeoutMs?: number;
  memoryBytes?: number;
}

export class Source {
  readonly #game: Game;
  readonly #limits: MessageInitShape<typeof LimitsSchema>;
  #id = "";

  constructor(source: Game["source"], { timeoutMs, memoryBytes }: Limits) {
    this.#game = create(GameSchema, { source });
    this.#limits = {
      time: timeoutMs === undefined ? undefined : durationFromMs(timeoutMs),
      memoryBytes: BigInt(memoryBytes ?? 0),
    };
  }

  /** The fields that all requests share. */
  envelope(withRules: boolean): { game: Game; limits: MessageInitShape<typeof LimitsSchema> } {
    const byId = create(GameSchema, { source: { case: "id", value: this.#id } });
    return { game: this.#id && !withRules ? byId : this.#game, limits: this.#limits };
  }

  note(response: object): void {
    if (this.#game.source.case === "rules") this.#id = (response as { game?: GameInfo }).game?.id ?? this.#id;
  }
}
