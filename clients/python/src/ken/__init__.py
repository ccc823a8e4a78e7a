"""A client for ken, which proves what the players of a game know. `ken.aio` has the same for asyncio."""

from ken._answers import Answer, Belief, Counts, Draws, Estimate, Moves, Proof, Rejected, State, Verdict
from ken._blocking import Client, Game, Match
from ken._calls import Question, View
from ken._errors import KenError, Undecided
from ken._transport import Tls

__all__ = [
    "Answer",
    "Belief",
    "Client",
    "Counts",
    "Draws",
    "Estimate",
    "Game",
    "KenError",
    "Match",
    "Moves",
    "Proof",
    "Question",
    "Rejected",
    "State",
    "Tls",
    "Undecided",
    "Verdict",
    "View",
]
