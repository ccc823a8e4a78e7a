"""Three replicas behind HAProxy, configured as the docs say. One is killed in the middle of the work."""

import asyncio
import re
import socket
import subprocess

import pytest
from conftest import ROOT

import ken
import ken.aio

QUESTIONS, MATCHES, ASKERS = 10_000, 20, 16
RULES = ROOT / "games" / "monty-hall.kif"


@pytest.fixture
def balanced(serve, tmp_path):
    replicas = [serve() for _ in range(3)]
    with socket.create_server(("127.0.0.1", 0)) as front:
        config = re.search(r"```haproxy\n(.*?)```", (ROOT / "docs" / "server.md").read_text(), re.S)[1]
        addresses = [f"fd@{front.fileno()}", *(replica.address for replica in replicas)]
        config = re.sub(r"127\.0\.0\.1:5005(\d)", lambda port: addresses[int(port[1])], config)
        (tmp_path / "haproxy.cfg").write_text(config)
        with subprocess.Popen(["haproxy", "-db", "-f", tmp_path / "haproxy.cfg"], pass_fds=[front.fileno()]) as proxy:
            yield f"127.0.0.1:{front.getsockname()[1]}", replicas
            proxy.kill()


def case(number):
    """The host opens a door, so the car is behind one of the other two."""
    chosen, opened, asked = number % 3 + 1, (number + 1) % 3 + 1, number // 3 % 3 + 1
    return [f"choose({chosen})", f"noop -> {opened}"], f"car({asked})", "false" if asked == opened else "depends"


async def work(address, victim):
    game, numbers, answered = ken.aio.Client(address).game(RULES), iter(range(QUESTIONS)), []
    matches = [game.follow("candidate", standing=[case(number)[1]]) for number in range(MATCHES)]
    for number, match in enumerate(matches):
        await match.step(case(number)[0][0])

    async def finish(number, match):
        steps, formula, expected = case(number)
        assert (await match.step(steps[1]))[formula].verdict.value == expected
        assert (await match.moves()).legal == {"candidate": ["noop", "switch"]}

    async def ask():
        for number in numbers:
            steps, formula, expected = case(number)
            answer = await game.ask(formula, view=ken.View("candidate", "; ".join(steps)))
            answered.append(answer.verdict.value == expected)
            if len(answered) == QUESTIONS // 2:
                victim.process.kill()
                await asyncio.gather(*map(finish, range(MATCHES), matches))

    await asyncio.gather(*(ask() for _ in range(ASKERS)))
    return answered


def test_no_answer_is_lost_or_wrong(balanced):
    address, replicas = balanced
    assert asyncio.run(work(address, replicas[0])) == [True] * QUESTIONS
    asked = [sum('"Ask"' in line for line in replica.log) for replica in replicas]
    assert 0 < asked[0] < min(asked[1:])
    # Some matches were on the replica that died, and were taken up by the others.
    for replica in replicas[1:]:
        replica.process.terminate()
        replica.reader.join()
    assert (
        sum('"FollowMatch"' in line and "NotFound" not in line for each in replicas[1:] for line in each.log) >= MATCHES
    )
