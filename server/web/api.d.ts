// The API's messages as the page has them: in their JSON shape, with the defaults filled in.

import type * as diagnostic from "../../clients/typescript/src/gen/ken/v1/diagnostic_pb.js";
import type * as evidence from "../../clients/typescript/src/gen/ken/v1/evidence_pb.js";
import type * as game from "../../clients/typescript/src/gen/ken/v1/game_pb.js";
import type * as proof from "../../clients/typescript/src/gen/ken/v1/proof_pb.js";
import type * as question from "../../clients/typescript/src/gen/ken/v1/question_pb.js";
import type * as theory from "../../clients/typescript/src/gen/ken/v1/theory_pb.js";

type Part<T> = T extends (infer Item)[] ? Full<Item>[] : T extends object ? Full<T> | undefined : T;
type Full<T> = T extends object ? { [Key in keyof Required<T>]: Part<Required<T>[Key]> } : T;

export type Answer = Full<question.AskResponseJson>;
export type BuiltinGame = Full<theory.BuiltinGameJson>;
export type Check = Full<proof.CheckJson>;
export type Diagnostic = Full<diagnostic.DiagnosticJson>;
export type Play = Full<evidence.PlayJson>;
export type Proof = Full<proof.ProveResponseJson>;
export type State = Full<question.StateJson>;
export type Witness = Full<evidence.WitnessJson>;
export type Situation = game.SituationJson;

/** As in a request, but with the rules as text. */
export type Source = game.GameJson;

interface Calls {
  Ask: [question.AskRequestJson, question.AskResponseJson];
  CheckGame: [theory.CheckGameRequestJson, theory.CheckGameResponseJson];
  GetAxioms: [theory.GetAxiomsRequestJson, theory.GetAxiomsResponseJson];
  GetOdds: [question.GetOddsRequestJson, question.GetOddsResponseJson];
  GetState: [question.GetStateRequestJson, question.GetStateResponseJson];
  ListGames: [theory.ListGamesRequestJson, theory.ListGamesResponseJson];
  WatchLint: [proof.WatchLintRequestJson, proof.WatchLintResponseJson];
  WatchProof: [proof.WatchProofRequestJson, proof.WatchProofResponseJson];
}

export type Method = keyof Calls;
export type Request<M extends Method> = Calls[M][0];
export type Response<M extends Method> = Full<Calls[M][1]>;

/** One line of a response. */
export interface Line<M extends Method> {
  result?: Response<M>;
  error?: Full<diagnostic.FailureJson>;
}

/** A game whose rules are accepted. */
export interface Game {
  source: Source;
  rules: string;
  roles: string[];
}

/** A play, with the state at its start and after each step. */
export interface Position {
  game: Game;
  steps: string[][];
  states: State[];
}
