export { Answer, Belief, type Chance, type Draws, Proof, type Verdict } from "./answers.js";
export { KenError, Undecided } from "./errors.js";
export { type At, Client, Game, type View } from "./game.js";
export type { GameOptions, Limits } from "./source.js";
export { Match, type MatchOptions, type Moves } from "./match.js";
export type { Credentials } from "./transport.js";
