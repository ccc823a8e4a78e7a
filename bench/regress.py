"""The size of some regressions, raw and simplified, and the time of `--engine regression` against the play's length."""

import json
import random
import statistics
import sys

from measure import KEN, run

QUERIES = [
    ("krieg-tictactoe", "cell(2,2,x)", "mark(2,2), noop"),
    ("krieg-tictactoe", "cell(2,2,x)", "xplayer: mark(M,N)"),
    ("krieg-tictactoe", "terminal", "mark(2,2), noop"),
    ("krieg-tictactoe", "line(x)", "mark(1,1), noop; noop, mark(2,2)"),
    ("krieg-tictactoe", "knows(xplayer, cell(2,2,x))", "mark(2,2), noop"),
    ("krieg-tictactoe", "knows(oplayer, cell(2,2,x))", "noop, mark(2,2)"),
    (
        "krieg-tictactoe",
        "knows(xplayer, forall V: knows_whether(oplayer, cell(2,2,V)))",
        "mark(2,2), noop; noop, mark(2,2)",
    ),
    ("avalon", "knows(p1, evil(p2))", "p2: fail"),
    ("monty-hall", "wins(candidate)", "switch, noop"),
    ("monty-hall", "knows(candidate, car(2))", "noop, open_door(3)"),
    ("hidden-network", "live(d)", "cut(b,d), probe(a), probe(d)"),
    ("hidden-network", "knows(near, live(a))", "noop, probe(a), probe(d)"),
]
# A board of 5 by 5 in which marks are placed in secret. Nothing ends it, so plays can be long.
BOARD = """role(x). role(o). n(1). n(2). n(3). n(4). n(5). other(x,o). other(o,x). init(turn(x)).
legal(R, mark(M,N)) :- true(turn(R)), n(M), n(N). legal(R, noop) :- other(R,Q), true(turn(Q)).
taken(M,N) :- true(cell(M,N,R)). next(turn(Q)) :- true(turn(R)), other(R,Q). next(cell(M,N,R)) :- true(cell(M,N,R)).
next(cell(M,N,R)) :- does(R, mark(M,N)), not taken(M,N). sees(R, taken) :- does(R, mark(M,N)), taken(M,N).
"""
FORMULAS = ["exists M: forall N: n(N) -> taken(M,N)", "knows(x, taken(3,3))"]
LENGTHS = [1, 5, 10, 15, 20]
ROUNDS = 7


def size(game: str, formula: str, after: str, *flags: str) -> int:
    return int(json.loads(run(KEN, "regress", game, formula, "--after", after, "--json", *flags).stdout)["size"])


def milliseconds(formula: str, length: int) -> float:
    chance = random.Random(1)
    after = "; ".join(
        f"{'xo'[step % 2]}: mark({chance.randint(1, 5)},{chance.randint(1, 5)})" for step in range(length)
    )
    ask = [KEN, "ask", "-", formula, "--after", after]
    runs = [run(*ask, "--engine", "regression", stdin=BOARD) for _ in range(ROUNDS)]
    if runs[0].status > 1 or runs[0].status != run(*ask, "--engine", "sat", stdin=BOARD).status:
        raise SystemExit(f"the engines differ on {formula} after {after}")
    return statistics.median(each.seconds for each in runs) * 1000


def main() -> int:
    print("| Game | Formula | Through | Raw | Simplified |\n|---|---|---|---|---|")
    for game, formula, after in QUERIES:
        raw, simple = size(game, formula, after, "--raw"), size(game, formula, after)
        print(f"| {game} | `{formula}` | `{after}` | {raw} | {simple} |")
    print(f"\n| Moves | {' | '.join(map(str, LENGTHS))} |\n|---|{'---|' * len(LENGTHS)}")
    for formula in FORMULAS:
        print(f"| `{formula}` | {' | '.join(f'{milliseconds(formula, length):.0f} ms' for length in LENGTHS)} |")
    return 0


if __name__ == "__main__":
    sys.exit(main())
