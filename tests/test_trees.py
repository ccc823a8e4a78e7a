"""OpenSpiel reads the extensive forms that ken writes, and ken those of OpenSpiel."""

from collections import Counter, defaultdict

import pyspiel
import pytest
from conftest import KEN, output


def export(game, **options):
    return pyspiel.load_efg_game(output(KEN, "export", game, "--format", "efg", **options))


def value(game):
    solver = pyspiel.CFRPlusSolver(game)
    for _ in range(2000):
        solver.evaluate_and_update_policy()
    policy = solver.average_policy()
    return pyspiel.expected_returns(game.new_initial_state(), policy, -1, True)[0]


def shape(game):
    """The chance of each outcome under uniform play, and the information sets as sets of histories of choices."""
    outcomes, sets = Counter(), defaultdict(set)
    pending = [(game.new_initial_state(), 1, ())]
    while pending:
        state, chance, history = pending.pop()
        if state.is_terminal():
            outcomes[history, tuple(state.returns())] += round(chance, 9)
            continue
        actions = state.legal_actions()
        if not state.is_chance_node():
            sets[state.current_player(), state.information_state_string()].add(history)
        odds = state.chance_outcomes() if state.is_chance_node() else [(each, 1 / len(actions)) for each in actions]
        pending += [(state.child(a), chance * p, (*history, state.action_to_string(a))) for a, p in odds]
    return outcomes, {(player, frozenset(histories)) for (player, _), histories in sets.items()}


def test_kuhn_poker_is_worth_minus_an_eighteenth_to_the_first_player():
    assert (value(export("kuhn-poker")) - 50) / 25 == pytest.approx(-1 / 18, abs=1e-4)


@pytest.mark.parametrize("name", ["kuhn-poker", "monty-hall", "spy-and-spy", "nim-2-2"])
def test_export_then_import_keeps_outcomes_and_information_sets(name):
    rules = output(KEN, "import", "-", input=output(KEN, "export", name, "--format", "efg"))
    assert shape(export("-", input=rules)) == shape(export(name))


def test_the_kuhn_poker_of_open_spiel_keeps_its_value():
    rules = output(KEN, "import", "-", input=pyspiel.get_kuhn_poker_efg_data())
    assert (value(export("-", input=rules)) - 50) / 25 == pytest.approx(-1 / 18, abs=1e-4)
