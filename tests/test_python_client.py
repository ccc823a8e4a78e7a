import asyncio
import runpy
from fractions import Fraction

import pytest
from conftest import ROOT

import ken
import ken.aio
from ken.v1 import proof_pb2

MONTY = ROOT / "games" / "monty-hall.kif"
SEEN = ken.View("candidate", "choose(1); noop -> 3")


def test_an_undecided_verdict_is_never_false(serve):
    client = ken.Client(serve().address)
    game, hasty = client.game(MONTY), client.game(MONTY, timeout=0)
    assert game.ask("not car(3)", view=SEEN) and not game.ask("car(3)", view=SEEN)
    for answer in (game.ask("car(2)", view=SEEN), hasty.ask("car(3)", view=SEEN), hasty.prove("terminal")):
        for use in (bool, lambda it: not it.verdict, lambda it: it in (True,)):
            with pytest.raises(ken.Undecided):
                use(answer)
    for call in (hasty.state, lambda: hasty.odds("car(3)", SEEN), lambda: hasty.follow().moves()):
        with pytest.raises(ken.Undecided):
            call()


def test_each_call_has_its_result_and_bad_input_its_place(serve):
    game = ken.Client(serve().address).builtin("monty-hall")
    assert game.count(3) == ken.Counts(24, 12, {"candidate": 12})
    assert game.state("choose(1), hide_car(2)").legal == {"candidate": ["noop"], "random": ["open_door(3)"]}
    assert (game.prove("terminal").counterexample, game.prove("not terminal", depth=2).counterexample) == ("", None)
    assert game.regress("car(1)", "switch, noop") == "car(1)"
    assert game.ask("step(S)").bindings == [({"S": "1"}, ken.Verdict.TRUE)]
    assert game.call(proof_pb2.LintGameRequest()).checks[-1].verdict == proof_pb2.PROOF_VERDICT_REFUTED
    good, bad = game.ask_all([ken.Question("step(1)"), ken.Question("step(1) and cra(1)")])
    with pytest.raises(ken.KenError) as raised:
        bool(good and bad)
    assert (raised.value.reason, raised.value.diagnostics[0].column) == ("INVALID_FORMULA", 13)
    with pytest.raises(ken.KenError, match="is not legal") as raised:
        game.state("fly, fly")
    assert raised.value.reason == "INVALID_PLAY"


def test_games_and_matches_outlive_their_server(serve):
    async def play():
        server = serve()
        blocking, waiting = ken.Client(server.address), ken.aio.Client(server.address)
        games = blocking.game(MONTY), waiting.game(MONTY)
        first, second = (game.follow("candidate", standing=["car(3)"]) for game in games)
        assert first.step("choose(1)")["car(3)"].verdict is ken.Verdict.DEPENDS
        assert (await second.step("choose(1)"))["car(3)"].verdict is ken.Verdict.DEPENDS
        with pytest.raises(ken.KenError, match="no play fits"):
            await second.step("noop -> 1")
        server.kill()
        serve("--cache", "1b", address=server.address)
        assert not first.step("noop -> 3")["car(3)"] and not (await second.step("noop -> 3"))["car(3)"]
        assert first.moves() == await second.moves() == ken.Moves({"candidate": ["noop", "switch"]}, ken.Verdict.FALSE)
        assert first.draw(5, seed=1) == await second.draw(5, seed=1)
        assert games[0].odds("car(2)", SEEN) == await games[1].odds("car(2)", SEEN) == Fraction(2, 3)
        await waiting.close()

    asyncio.run(play())


def test_the_langchain_tool(serve):
    make = runpy.run_path(str(ROOT / "clients/python/examples/langchain_tool.py"))["knowledge_tool"]
    tool = make(ken.Client(serve().address).builtin("monty-hall"), "candidate")
    assert all(argument["description"] for argument in tool.args.values())
    call = {"type": "tool_call", "id": "1", "name": tool.name, "args": {"formula": "car(2)", "view": SEEN.steps}}
    assert tool.invoke(call).content.startswith("depends: ")
    assert "did you mean `car`?" in tool.invoke({"formula": "cra(2)"})


def test_integers_and_strategy_rules(serve, tmp_path):
    path = tmp_path / "count.gdlz"
    path.write_text("role(p). variable(n). init(<1>). legal(p, by(N)) :- between(1, N, 2). terminal :- n > 1.")
    path.write_text(path.read_text() + " next(<add(n, N)>) :- does(p, by(N)).")
    with ken.Client(serve().address) as client:
        game = client.game(path)
        assert not game.ask("next(n = 3)")
        assert game.under({"p": "does(p, by(2))"}).ask("next(n = 3)")
        assert not game.ask("next(n = 3)")


def test_beliefs_and_draws(serve):
    server = serve()
    game = ken.Client(server.address).builtin("monty-hall")
    thirds = {("1",): Fraction(1, 3), ("2",): Fraction(2, 3)}
    assert game.belief("car(D)", SEEN).chances == game.belief("car(D)", SEEN, estimate=True).chances == thirds
    assert game.belief("car(3)", SEEN).chances == {(): 0}
    with pytest.raises(ken.KenError, match="`D` is free"):
        game.odds("car(D)", SEEN)
    with pytest.raises(ken.KenError, match="referee"):
        game.follow(standing_odds="car(D)").moves()

    with game.follow("candidate", standing_odds="car(D)") as match:
        match.step("choose(1)")
        assert len(match.beliefs["car(D)"].chances) == 3
        server.kill()
        serve(address=server.address)
        match.step("noop -> 3")
        assert match.beliefs["car(D)"].chances == match.belief("car(X)").chances == thirds
        draws = match.draw(600, seed=3)
    assert draws.exact and draws == game.draw(SEEN, 600, seed=3)
    assert 350 < sum("car(2)" in world.fluents for world in draws) < 450


def test_an_estimate_is_not_passed_off_as_exact(serve):
    game = ken.Client(serve().address).builtin("battleship", memory=64 << 20)
    start = ken.View("gunner", "noop; noop; noop; noop; noop")
    with pytest.raises(ken.Undecided):
        game.odds("ship(1,1)", start)
    corner = game.belief("ship(1,1)", start, estimate=True).chances[()]
    assert isinstance(corner, ken.Estimate) and 0.06 < corner.low < corner.value < corner.high < 0.1
    draws = game.draw(start, 50)
    assert not draws.exact and all(world.weight > 0 for world in draws)
