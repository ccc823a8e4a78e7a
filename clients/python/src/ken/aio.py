"""The client for asyncio. Its calls are those of `ken.Client`, `ken.Game` and `ken.Match`, which document them."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Mapping
from fractions import Fraction
from typing import Any, Self

import grpc.aio

from ken import _calls
from ken._answers import Answer, Belief, Counts, Draws, Moves, Proof, Rejected, State
from ken._calls import Call, Question, Record, Rules, Source, Strategies, T, View
from ken._transport import ADDRESS, Tls, Transport, Tries, deadline_of, overdue
from ken.v1 import game_pb2
from ken.v1.diagnostic_pb2 import Diagnostic

__all__ = ["Client", "Game", "Match"]


class Client:
    """Make it inside the event loop that will use it."""

    def __init__(self, address: str = ADDRESS, *, token: str | None = None, tls: Tls | None = None) -> None:
        self._transport = Transport(grpc.aio, address, token, tls)

    def game(
        self, rules: Rules, *, timeout: float | None = None, memory: int | None = None, gdlz: bool = False
    ) -> "Game":
        return Game(self._transport, Source(_calls.source_of(rules, gdlz), timeout, memory))

    def builtin(self, name: str, *, timeout: float | None = None, memory: int | None = None) -> "Game":
        return Game(self._transport, Source(game_pb2.Game(builtin=name), timeout, memory))

    async def close(self) -> None:
        await self._transport.channel.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class Game:
    """Cancelling a call stops the work on the server."""

    def __init__(self, transport: Transport, source: Source) -> None:
        self._transport, self._source = transport, source

    def under(
        self, follow: Mapping[str, str] | None = None, *, file: Rules = "", strategies: Strategies = "recall"
    ) -> "Game":
        return Game(self._transport, self._source.under(follow or {}, file, strategies))

    async def ask(self, formula: str, *, after: str = "", view: View | None = None) -> Answer:
        return await self._run(_calls.ask(Question(formula, after, view)))

    async def ask_all(self, questions: Iterable[Question]) -> list[Answer | Rejected]:
        return await self._run(_calls.ask_all(questions))

    async def prove(self, formula: str, *, depth: int | None = None) -> Proof:
        return await self._run(_calls.prove(formula, depth))

    async def odds(self, formula: str, view: View) -> Fraction:
        return await self._run(_calls.odds(formula, view))

    async def belief(self, formula: str, view: View, *, estimate: bool = False, seed: int = 0) -> Belief:
        return await self._run(_calls.belief(formula, view, estimate, seed))

    async def draw(self, view: View, count: int = 1, *, seed: int = 0) -> Draws:
        return await self._run(_calls.draw(view, count, seed))

    async def state(self, after: str = "") -> State:
        return await self._run(_calls.state(after))

    async def count(self, depth: int) -> Counts:
        return await self._run(_calls.count(depth))

    async def regress(self, formula: str, after: str) -> str:
        return await self._run(_calls.regress(formula, after))

    async def check(self) -> list[Diagnostic]:
        return await self._run(_calls.check())

    async def call(self, request: Any) -> Any:
        return await self._run(_calls.raw(request))

    def follow(
        self,
        role: str | None = None,
        *,
        standing: Iterable[str] = (),
        standing_odds: Iterable[str] = (),
        estimate: bool = False,
    ) -> "Match":
        return Match(self._transport, Record(self._source, role, standing, standing_odds, estimate))

    async def _run(self, call: Call[T]) -> T:
        tries = Tries()
        while True:
            request = self._source.addressed(call.request, tries.with_rules)
            deadline = deadline_of(call.method, request)
            try:
                return call.result(self._source.note(await self._transport.call(call.method, request, deadline)))
            except grpc.RpcError as error:
                await asyncio.sleep(tries.pause_after(error, deadline))


class _Stream:
    """The stream has no deadline, but the wait for each response has."""

    def __init__(self, transport: Transport, deadline: float | None) -> None:
        self._deadline = deadline
        self._requests: asyncio.Queue[object] = asyncio.Queue()
        self._call = transport.call("FollowMatch", self._outgoing())

    async def _outgoing(self) -> AsyncIterator[object]:
        while (request := await self._requests.get()) is not None:
            yield request

    async def exchange(self, request: object) -> Any:
        self._requests.put_nowait(request)
        try:
            async with asyncio.timeout(self._deadline):
                response = await self._call.read()
        except TimeoutError:
            raise overdue(self._deadline) from None
        if response is grpc.aio.EOF:
            raise EOFError
        return response

    def close(self) -> None:
        self._requests.put_nowait(None)
        self._call.cancel()


class Match:
    def __init__(self, transport: Transport, record: Record) -> None:
        self._transport, self._record, self._turn = transport, record, asyncio.Lock()
        self._stream: _Stream | None = None

    async def step(self, step: str) -> dict[str, Answer]:
        return await self._run(self._record.step(step))

    async def ask(self, formula: str) -> Answer:
        return await self._run(self._record.ask(formula))

    @property
    def beliefs(self) -> dict[str, Belief]:
        return self._record.beliefs

    async def belief(self, formula: str) -> Belief:
        return await self._run(self._record.belief(formula))

    async def moves(self) -> Moves:
        return await self._run(self._record.moves())

    async def draw(self, count: int, *, seed: int) -> Draws:
        return await self._run(self._record.draw(count, seed))

    def close(self) -> None:
        if self._stream:
            self._stream.close()
        self._stream = None

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        self.close()

    async def _exchange(self, request: object, with_rules: bool) -> Any:
        try:
            if not self._stream:
                self._stream = _Stream(self._transport, self._record.deadline)
                self._record.accepted(await self._stream.exchange(self._record.start(with_rules)))
            return await self._stream.exchange(request)
        except BaseException:
            self.close()
            raise

    async def _run(self, call: Call[T]) -> T:
        async with self._turn:
            tries = Tries()
            while True:
                try:
                    return call.result(await self._exchange(call.request, tries.with_rules))
                except grpc.RpcError as error:
                    await asyncio.sleep(tries.pause_after(error))
                except EOFError:
                    await asyncio.sleep(tries.pause_after(None))
