"""Each call's request and what is made of its response. The blocking and the asyncio client only carry them."""

import copy
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from pathlib import Path
from typing import Any, Generic, Literal, TypeVar

from ken._answers import Answer, Belief, Counts, Draws, Moves, Proof, Rejected, State
from ken._errors import KenError, Undecided
from ken._transport import deadline_under
from ken.v1 import batch_pb2, game_pb2, match_pb2, proof_pb2, question_pb2, regression_pb2, theory_pb2
from ken.v1.diagnostic_pb2 import Diagnostic

T = TypeVar("T")
Rules = str | bytes | os.PathLike[str]
Strategies = Literal["recall", "memoryless", "perfect"]


@dataclass(frozen=True)
class View:
    """One role's own moves and percepts: `View("candidate", "choose(1); noop -> 3")`."""

    role: str
    steps: str = ""

    def message(self) -> game_pb2.View:
        return game_pb2.View(role=self.role, steps=self.steps)


@dataclass(frozen=True)
class Question:
    """A formula, after some joint moves or on a view."""

    formula: str
    after: str = ""
    view: View | None = None

    def message(self) -> question_pb2.AskRequest:
        if self.view and self.after:
            raise ValueError("give either `after` or `view`")
        at = game_pb2.Situation(view=self.view.message()) if self.view else game_pb2.Situation(after=self.after)
        return question_pb2.AskRequest(formula=self.formula, situation=at)


@dataclass(frozen=True)
class Call(Generic[T]):
    method: str
    request: Any
    result: Callable[[Any], T]


def _decided(response: T) -> T:
    message: Any = response
    if message.HasField("unknown"):
        raise Undecided(message.unknown.message)
    return response


def ask(question: Question) -> Call[Answer]:
    return Call("Ask", question.message(), Answer.of)


def ask_all(questions: Iterable[Question]) -> Call[list[Answer | Rejected]]:
    def result(response: batch_pb2.RunBatchResponse) -> list[Answer | Rejected]:
        replies = _decided(response).replies
        return [
            Answer.of(each.ask) if each.HasField("ask") else Rejected(KenError.of(each.failure)) for each in replies
        ]

    queries = [batch_pb2.Query(ask=question.message()) for question in questions]
    return Call("RunBatch", batch_pb2.RunBatchRequest(queries=queries), result)


def prove(formula: str, depth: int | None) -> Call[Proof]:
    return Call("Prove", proof_pb2.ProveRequest(formula=formula, depth=depth), Proof.of)


def odds(formula: str, view: View) -> Call[Fraction]:
    def result(response: question_pb2.GetOddsResponse) -> Fraction:
        if response.variables:
            message = f"`{response.variables[0]}` is free, so this has no one chance: `belief` gives one for each value"
            raise KenError(message, "INVALID_FORMULA")
        return Fraction(_decided(response).probability)

    return Call("GetOdds", question_pb2.GetOddsRequest(formula=formula, view=view.message()), result)


def belief(formula: str, view: View, estimate: bool, seed: int) -> Call[Belief]:
    request = question_pb2.GetOddsRequest(formula=formula, view=view.message(), estimate=estimate, seed=seed)
    return Call("GetOdds", request, lambda response: Belief.of(_decided(response)))


def draw(view: View, count: int, seed: int) -> Call[Draws]:
    request = question_pb2.DrawPlaysRequest(view=view.message(), count=count, seed=seed)
    return Call("DrawPlays", request, lambda response: Draws(_decided(response)))


def state(after: str) -> Call[State]:
    return Call("GetState", question_pb2.GetStateRequest(after=after), lambda reply: State.of(_decided(reply).state))


def count(depth: int) -> Call[Counts]:
    request = question_pb2.CountPlaysRequest(depth=depth)
    return Call("CountPlays", request, lambda response: Counts.of(_decided(response).counts))


def regress(formula: str, after: str) -> Call[str]:
    request = regression_pb2.RegressRequest(formula=formula, after=after)
    return Call("Regress", request, lambda response: _decided(response).formula)


def check() -> Call[list[Diagnostic]]:
    return Call("CheckGame", theory_pb2.CheckGameRequest(), lambda response: list(_decided(response).diagnostics))


def raw(request: Any) -> Call[Any]:
    own = type(request)()
    own.CopyFrom(request)
    return Call(request.DESCRIPTOR.name.removesuffix("Request"), own, lambda response: response)


def _content(text: Rules) -> bytes:
    if isinstance(text, os.PathLike):
        return Path(text).read_bytes()
    return text.encode() if isinstance(text, str) else text


def source_of(rules: Rules, gdlz: bool) -> game_pb2.Game:
    gdlz = gdlz or (isinstance(rules, os.PathLike) and Path(rules).suffix.lower() == ".gdlz")
    return game_pb2.Game(rules=_content(rules), dialect=game_pb2.DIALECT_GDLZ if gdlz else None)


class Source:
    """A game's rules or name, its id once a server has told it, and the limits of the calls about it."""

    def __init__(self, game: game_pb2.Game, timeout: float | None, memory: int | None) -> None:
        self._game, self._id = game, ""
        self._limits = game_pb2.Limits(memory_bytes=memory)
        if timeout is not None:
            self._limits.time.FromTimedelta(timedelta(seconds=timeout))
        self.deadline = deadline_under(self._limits)

    def under(self, follow: Mapping[str, str], file: Rules, strategies: Strategies) -> "Source":
        conduct = game_pb2.Conduct(
            strategy_file=_content(file),
            followers=[game_pb2.Follower(role=role, rule=rule) for role, rule in follow.items()],
            strategies=f"STRATEGIES_{strategies.upper()}",
        )
        other = copy.deepcopy(self)
        other._game.conduct.CopyFrom(conduct)
        return other

    def addressed(self, request: Any, with_rules: bool) -> Any:
        """Fills in the game and the limits, in a request that has such fields."""
        fields = request.DESCRIPTOR.fields_by_name
        if "game" in fields:
            by_id = self._id and not with_rules
            request.game.CopyFrom(game_pb2.Game(id=self._id, conduct=self._game.conduct) if by_id else self._game)
        if "limits" in fields and not request.HasField("limits"):
            request.limits.CopyFrom(self._limits)
        return request

    def note(self, response: Any) -> Any:
        if self._game.HasField("rules") and "game" in response.DESCRIPTOR.fields_by_name:
            self._id = response.game.id or self._id
        return response


def _listed(formulas: Iterable[str]) -> list[str]:
    return [formulas] if isinstance(formulas, str) else list(formulas)


class Record:
    """What has been said in a match, from which any replica can take it up."""

    def __init__(
        self, source: Source, role: str | None, standing: Iterable[str], odds: Iterable[str], estimate: bool
    ) -> None:
        self._source, self._role, self._standing = source, role, _listed(standing)
        self._odds = [match_pb2.OddsInMatch(formula=formula, estimate=estimate) for formula in _listed(odds)]
        self._estimate = estimate
        self.beliefs: dict[str, Belief] = {}
        self._steps: list[str] = []
        self.deadline = source.deadline

    def start(self, with_rules: bool) -> match_pb2.FollowMatchRequest:
        start = match_pb2.StartMatch(role=self._role, steps="; ".join(self._steps), standing=self._standing)
        start.standing_odds.extend(self._odds)
        return match_pb2.FollowMatchRequest(start=self._source.addressed(start, with_rules))

    def accepted(self, response: match_pb2.FollowMatchResponse) -> match_pb2.FollowMatchResponse:
        if response.HasField("failure"):
            raise KenError.of(response.failure)
        self._source.note(response)
        return _decided(response)

    def _call(self, result: Callable[[match_pb2.FollowMatchResponse], T], **action: Any) -> Call[T]:
        return Call("FollowMatch", match_pb2.FollowMatchRequest(**action), lambda reply: result(self.accepted(reply)))

    def step(self, step: str) -> Call[dict[str, Answer]]:
        def result(response: match_pb2.FollowMatchResponse) -> dict[str, Answer]:
            self._steps.append(step.rstrip().rstrip(";"))
            self.beliefs = {each.formula: Belief.of(odds) for each, odds in zip(self._odds, response.odds, strict=True)}
            return dict(zip(self._standing, map(Answer.of, response.answers), strict=True))

        return self._call(result, step=match_pb2.AddSteps(steps=step))

    def ask(self, formula: str) -> Call[Answer]:
        return self._call(lambda response: Answer.of(response.answers[0]), ask=match_pb2.AskInMatch(formula=formula))

    def belief(self, formula: str) -> Call[Belief]:
        question = match_pb2.OddsInMatch(formula=formula, estimate=self._estimate)
        return self._call(lambda response: Belief.of(_decided(response.odds[0])), odds=question)

    def moves(self) -> Call[Moves]:
        return self._call(Moves.of, moves=match_pb2.ListMoves())

    def draw(self, count: int, seed: int) -> Call[Draws]:
        return self._call(Draws, draw=match_pb2.DrawWorlds(count=count, seed=seed))
