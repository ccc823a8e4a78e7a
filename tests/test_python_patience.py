"""The Python clients make every unary call, and give up on a frozen server in bounded time."""

import asyncio
import inspect
import os
import signal
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pytest
from conftest import ROOT, Server
from google.protobuf import message_factory
from google.protobuf.descriptor import MethodDescriptor

import ken
import ken.aio
from ken.v1 import batch_pb2, question_pb2, service_pb2, theory_pb2

Serve = Callable[..., Server]
MONTY = ROOT / "games" / "monty-hall.kif"
UNARY = [
    method
    for method in service_pb2.DESCRIPTOR.services_by_name["KenService"].methods
    if not method.client_streaming and not method.server_streaming
]
TREE = b'EFG 2 R "" { "a" } ""\np "" 1 1 "" { "l" "r" } 0\nt "" 1 "" { 1 }\nt "" 2 "" { 0 }\n'
SUITE = b'[[ask]]\nformula = "step(1)"\nexpect = "true"\n'
FOLLOWER = {"role": "candidate", "rule": "true"}
# The fields without which a request is refused.
FIELDS: dict[str, dict[str, Any]] = {
    "Ask": {"formula": "step(1)"},
    "GetOdds": {"formula": "step(1)", "view": {"role": "candidate"}},
    "DrawPlays": {"view": {"role": "candidate"}, "count": 1},
    "Prove": {"formula": "terminal"},
    "Regress": {"formula": "car(1)", "after": "switch, noop"},
    "ExportGame": {"format": 1},
    "ImportGame": {"efg": TREE},
    "CheckScene": {"scene": b"VARS 1 LAW Top OBS a: 1 VALID? 1"},
    "RecommendMoves": {"follower": FOLLOWER},
    "CheckStrategy": {"follower": FOLLOWER},
    "FindBestReply": {"role": "candidate"},
    "RunBatch": {"queries": [{"ask": {"formula": "step(1)"}}]},
    "RunSuite": {"suite": SUITE},
}
both_clients = pytest.mark.parametrize("library", [ken, ken.aio], ids=["blocking", "asyncio"])


async def run(function: Callable[..., Any], *arguments: Any) -> Any:
    """Calls a method of either client without blocking the event loop."""
    if inspect.iscoroutinefunction(function):
        return await function(*arguments)
    return await asyncio.to_thread(function, *arguments)


def freeze(server: Server) -> None:
    server.process.send_signal(signal.SIGSTOP)
    os.waitpid(server.process.pid, os.WUNTRACED)


@both_clients
@pytest.mark.parametrize("method", UNARY, ids=lambda method: method.name)
def test_call_sends_any_unary_request(serve: Serve, library: Any, method: MethodDescriptor) -> None:
    async def check() -> None:
        client = library.Client(serve().address)
        request = message_factory.GetMessageClass(method.input_type)(**FIELDS.get(method.name, {}))
        before = request.SerializeToString()
        by_rules = client.game(MONTY)
        # The second call about the same rules names them by their id.
        for game in (by_rules, by_rules, client.builtin("monty-hall")):
            response = await run(game.call, request)
            assert response.DESCRIPTOR is method.output_type
            filled = {field.name for field, _ in response.ListFields()}
            assert filled and not filled & {"unknown", "failure"}
        assert request.SerializeToString() == before
        await run(client.close)

    asyncio.run(check())


def test_a_request_without_a_game_has_the_limits(serve: Serve) -> None:
    with ken.Client(serve().address) as client:
        hasty = client.game(MONTY, timeout=0)
        assert hasty.call(theory_pb2.ImportGameRequest(efg=TREE)).HasField("unknown")
        assert "role(" in hasty.call(theory_pb2.ImportGameRequest(efg=TREE, limits={"time": {"seconds": 60}})).rules


@both_clients
def test_extreme_time_limits_do_not_pass_for_deadlines(serve: Serve, library: Any) -> None:
    async def check() -> None:
        client = library.Client(serve().address)
        patient = client.game(MONTY, timeout=1e11)
        assert await run(patient.ask, "step(1)")
        assert await run(patient.follow().ask, "step(1)")
        with pytest.raises(ken.KenError, match="negative"):
            await run(client.game(MONTY, timeout=-10).ask, "step(1)")
        await run(client.close)

    asyncio.run(check())


async def gives_up(label: str, call: Awaitable[Any], has_deadline: bool) -> None:
    """With a limit of 1 s, a second try would end after 12 s. Without a deadline, only keepalive ends a call."""
    began = time.monotonic()
    with pytest.raises(ken.KenError) as raised:
        await call
    took = time.monotonic() - began
    print(f"{label}: {took:.1f} s, {raised.value.reason}: {raised.value}")
    if has_deadline:
        assert (raised.value.reason, str(raised.value)) == ("DEADLINE_EXCEEDED", "the server did not answer within 6 s")
        assert 5.9 < took < 11.5, label
    else:
        assert raised.value.reason == "UNAVAILABLE", label
        assert 9 < took < 45, label


async def frozen_server(server: Server, library: Any, after_a_call: bool) -> None:
    client = library.Client(server.address)
    hasty, patient = client.game(MONTY, timeout=1), client.game(MONTY)
    hasty_match, patient_match = hasty.follow("candidate"), patient.follow("candidate")
    if after_a_call:
        assert await run(patient.ask, "step(1)")
        await run(patient_match.step, "choose(1)")
        await run(hasty_match.step, "choose(1)")
    freeze(server)

    own_limit = question_pb2.AskRequest(formula="step(1)", limits={"time": {"seconds": 1}})
    label = f"{library.__name__}, frozen {'after a' if after_a_call else 'before the first'} call"
    await asyncio.gather(
        gives_up(f"{label}, limit", run(hasty.ask, "step(1)"), has_deadline=True),
        gives_up(f"{label}, the request's limit", run(patient.call, own_limit), has_deadline=True),
        gives_up(f"{label}, match with a limit", run(hasty_match.step, "noop -> 3"), has_deadline=True),
        gives_up(f"{label}, no limit", run(patient.ask, "step(1)"), has_deadline=False),
        gives_up(f"{label}, match", run(patient_match.step, "noop -> 3"), has_deadline=False),
        gives_up(f"{label}, batch", run(hasty.ask_all, [ken.Question("step(1)")]), has_deadline=False),
        gives_up(f"{label}, suite", run(hasty.call, batch_pb2.RunSuiteRequest(suite=SUITE)), has_deadline=False),
    )

    # The client recovers with the server, and the steps that failed have changed nothing.
    server.process.send_signal(signal.SIGCONT)
    assert await run(patient.ask, "step(1)")
    for match in (patient_match, hasty_match):
        assert await run(match.ask, "step(2)" if after_a_call else "step(1)")
    await run(client.close)


async def quiet_match(server: Server, library: Any) -> None:
    """A match that is silent for longer than its deadline and two pings keeps its stream."""
    client = library.Client(server.address)
    match = client.game(MONTY, timeout=5).follow("candidate")
    await run(match.step, "choose(1)")
    await asyncio.sleep(25)
    assert await run(match.ask, "step(2)")
    # A stream is logged when it ends.
    assert "FollowMatch" not in "".join(server.log)
    await run(client.close)
    assert server.logged("FollowMatch")


def test_the_clients_give_up_on_frozen_servers_only(serve: Serve) -> None:
    """The cases are one test so that their waits run side by side."""

    async def check() -> None:
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(max_workers=32))
        servers = [serve() for _ in range(6)]
        unused = iter(servers)
        try:
            async with asyncio.timeout(90), asyncio.TaskGroup() as cases:
                for library in (ken, ken.aio):
                    cases.create_task(frozen_server(next(unused), library, after_a_call=False))
                    cases.create_task(frozen_server(next(unused), library, after_a_call=True))
                    cases.create_task(quiet_match(next(unused), library))
        finally:
            # A blocking call that still waits would keep its thread, and so the event loop, from ending.
            for server in servers:
                server.kill()

    asyncio.run(check())
