"""clingo's answer sets for an exported program are the plays that comply, as ken lists them step by step."""

import itertools
import json

import clingo
import pytest
from conftest import KEN, output

CASES = [
    ("crossdot-4-2", 4, {}),
    ("crossdot-5-2", 5, {"x": "thoughtful"}),
    ("crossdot-5-2", 5, {"o": "fill_next orelse does(Me, fill(5))"}),
    ("crossdot-6-3", 6, {"o": "passive_defence"}),
    ("crossdot-6-2", 3, {"x": "fill_isolated orelse next(wins(Me)) orelse true", "o": "cautious"}),
    ("monty-hall", 3, {"candidate": "prefer(next(wins(Me)), refine(true, not does(Me, choose(2))))"}),
    ("hidden-network", 1, {"near": "prefer(sees(Me, on), true)", "random": "next(not live(d) or not live(c))"}),
]


def complying(game, depth, rules, play):
    after = "; ".join(", ".join(moves) for moves in play)
    state = json.loads(output(KEN, "state", game, "--after", after, "--json"))
    if state["terminal"] or len(play) == depth:
        return [play]
    for role, rule in rules.items():
        advice = json.loads(output(KEN, "strategy", "moves", game, f"{role}={rule}", "--after", after, "--json"))
        state["legal"][role] = advice["moves"] if advice["is_turn"] else state["legal"][role]
    steps = itertools.product(*state["legal"].values())
    return [longer for moves in steps for longer in complying(game, depth, rules, [*play, moves])]


@pytest.mark.parametrize(("game", "depth", "rules"), CASES)
def test_the_answer_sets_are_the_complying_plays(game, depth, rules):
    flags = [f"--follow={role}={rule}" for role, rule in rules.items()]
    control = clingo.Control(["0"])
    control.add(output(KEN, "export", game, "--format", "asp", "--depth", str(depth), *flags))
    control.ground()
    with control.solve(yield_=True) as models:
        found = [sorted(map(str, model.symbols(shown=True))) for model in models]

    roles = json.loads(output(KEN, "check", game, "--json"))["roles"]
    expected = [
        sorted(
            f"does({role},{move},{time})"
            for time, step in enumerate(play)
            for role, move in zip(roles, step, strict=True)
        )
        for play in complying(game, depth, rules, [])
    ]
    assert sorted(found) == sorted(expected) != []
