"""The client whose calls block."""

import threading
import time
from collections.abc import Iterable, Mapping
from fractions import Fraction
from queue import SimpleQueue
from typing import Any, Self

import grpc

from ken import _calls
from ken._answers import Answer, Belief, Counts, Draws, Moves, Proof, Rejected, State
from ken._calls import Call, Question, Record, Rules, Source, Strategies, T, View
from ken._transport import ADDRESS, Tls, Transport, Tries, deadline_of, overdue
from ken.v1 import game_pb2
from ken.v1.diagnostic_pb2 import Diagnostic


class Client:
    """A connection to `host:port`, or with TLS to `https://host:port`. Threads may share it and its games."""

    def __init__(self, address: str = ADDRESS, *, token: str | None = None, tls: Tls | None = None) -> None:
        self._transport = Transport(grpc, address, token, tls)

    def game(
        self, rules: Rules, *, timeout: float | None = None, memory: int | None = None, gdlz: bool = False
    ) -> "Game":
        """The game with these rules: text, bytes or a `Path`. Each call gets `timeout` seconds and `memory` bytes.

        With `gdlz`, or a path that ends in `.gdlz`, the rules have integers.
        """
        return Game(self._transport, Source(_calls.source_of(rules, gdlz), timeout, memory))

    def builtin(self, name: str, *, timeout: float | None = None, memory: int | None = None) -> "Game":
        """A game that is built into the server."""
        return Game(self._transport, Source(game_pb2.Game(builtin=name), timeout, memory))

    def close(self) -> None:
        self._transport.channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Game:
    """Bad input raises `KenError`. A call whose result has no verdict raises `Undecided` if it hits a limit."""

    def __init__(self, transport: Transport, source: Source) -> None:
        self._transport, self._source = transport, source

    def under(
        self, follow: Mapping[str, str] | None = None, *, file: Rules = "", strategies: Strategies = "recall"
    ) -> "Game":
        """The same game, in which each role of `follow` follows its rule from `file`, and `can` means `strategies`."""
        return Game(self._transport, self._source.under(follow or {}, file, strategies))

    def ask(self, formula: str, *, after: str = "", view: View | None = None) -> Answer:
        """Whether a formula holds after some joint moves, or on a view."""
        return self._run(_calls.ask(Question(formula, after, view)))

    def ask_all(self, questions: Iterable[Question]) -> list[Answer | Rejected]:
        """Many questions in one call. A bad one does not stop the others."""
        return self._run(_calls.ask_all(questions))

    def prove(self, formula: str, *, depth: int | None = None) -> Proof:
        """Whether a formula holds in every play, or in those of up to `depth` steps."""
        return self._run(_calls.prove(formula, depth))

    def odds(self, formula: str, view: View) -> Fraction:
        """The chance of a formula, if every role draws uniformly from its legal moves."""
        return self._run(_calls.odds(formula, view))

    def belief(self, formula: str, view: View, *, estimate: bool = False, seed: int = 0) -> Belief:
        """The chance for each value of the free variables. With `estimate`, samples serve if that takes too long."""
        return self._run(_calls.belief(formula, view, estimate, seed))

    def draw(self, view: View, count: int = 1, *, seed: int = 0) -> Draws:
        """Plays that fit a view, each as often as its odds say. The same seed gives the same plays."""
        return self._run(_calls.draw(view, count, seed))

    def state(self, after: str = "") -> State:
        return self._run(_calls.state(after))

    def count(self, depth: int) -> Counts:
        return self._run(_calls.count(depth))

    def regress(self, formula: str, after: str) -> str:
        """What a formula about the situation after some moves says about the one before them."""
        return self._run(_calls.regress(formula, after))

    def check(self) -> list[Diagnostic]:
        """All errors and warnings of the rules."""
        return self._run(_calls.check())

    def call(self, request: Any) -> Any:
        """Sends any unary request of `ken.v1`, such as a `LintGameRequest`. One that takes a game gets this one."""
        return self._run(_calls.raw(request))

    def follow(
        self,
        role: str | None = None,
        *,
        standing: Iterable[str] = (),
        standing_odds: Iterable[str] = (),
        estimate: bool = False,
    ) -> "Match":
        """Follows a match on a role's view, or as the referee. The standing questions are answered after each step.

        So are the standing odds, in `Match.beliefs`. With `estimate`, samples serve if exact odds take too long.
        """
        return Match(self._transport, Record(self._source, role, standing, standing_odds, estimate))

    def _run(self, call: Call[T]) -> T:
        tries = Tries()
        while True:
            request = self._source.addressed(call.request, tries.with_rules)
            deadline = deadline_of(call.method, request)
            try:
                response = self._transport.call(call.method, request, deadline)
            except grpc.RpcError as error:
                time.sleep(tries.pause_after(error, deadline))
            else:
                return call.result(self._source.note(response))


class _Stream:
    """The stream has no deadline, but the wait for each response has."""

    def __init__(self, transport: Transport, deadline: float | None) -> None:
        self._deadline = deadline
        self._requests: SimpleQueue[object] = SimpleQueue()
        self._responses = transport.call("FollowMatch", iter(self._requests.get, None))

    def exchange(self, request: object) -> Any:
        self._requests.put(request)
        if self._deadline is None:
            return next(self._responses)
        expired = threading.Event()

        def expire() -> None:
            expired.set()
            self._responses.cancel()

        # A blocking read takes no timeout, but ends when its call is cancelled.
        timer = threading.Timer(self._deadline, expire)
        timer.start()
        try:
            return next(self._responses)
        except grpc.RpcError:
            if expired.is_set():
                raise overdue(self._deadline) from None
            raise
        finally:
            timer.cancel()

    def close(self) -> None:
        self._requests.put(None)
        self._responses.cancel()


class Match:
    """A call that raises has changed nothing. If the stream breaks, the match is taken up again on any replica."""

    def __init__(self, transport: Transport, record: Record) -> None:
        self._transport, self._record, self._turn = transport, record, threading.Lock()
        self._stream: _Stream | None = None

    def step(self, step: str) -> dict[str, Answer]:
        """Adds `own_move -> percepts`, or for the referee a joint move. Returns the standing questions' answers."""
        return self._run(self._record.step(step))

    def ask(self, formula: str) -> Answer:
        return self._run(self._record.ask(formula))

    @property
    def beliefs(self) -> dict[str, Belief]:
        """The standing odds after the last step, by formula."""
        return self._record.beliefs

    def belief(self, formula: str) -> Belief:
        return self._run(self._record.belief(formula))

    def moves(self) -> Moves:
        return self._run(self._record.moves())

    def draw(self, count: int, *, seed: int) -> Draws:
        """The plays that `Game.draw` gives for what has been seen."""
        return self._run(self._record.draw(count, seed))

    def close(self) -> None:
        if self._stream:
            self._stream.close()
        self._stream = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _exchange(self, request: object, with_rules: bool) -> Any:
        try:
            if not self._stream:
                self._stream = _Stream(self._transport, self._record.deadline)
                self._record.accepted(self._stream.exchange(self._record.start(with_rules)))
            return self._stream.exchange(request)
        except BaseException:
            # The server may or may not have had the message.
            self.close()
            raise

    def _run(self, call: Call[T]) -> T:
        with self._turn:
            tries = Tries()
            while True:
                try:
                    return call.result(self._exchange(call.request, tries.with_rules))
                except grpc.RpcError as error:
                    time.sleep(tries.pause_after(error))
                except StopIteration:
                    time.sleep(tries.pause_after(None))
