"""Time and memory of whole processes as the play, the rules, the board and the nesting grow."""

import statistics

from measure import KEN, run

ROUNDS = 3


def board(columns: int = 5, helpers: int = 0) -> str:
    """Marks are placed in secret on five rows, and nothing ends the game. Each helper passes on what is taken."""
    numbers = " ".join(f"column({number})." for number in range(columns))
    chain = " ".join(f"taken{n + 1}(M,N) :- taken{n}(M,N), column(N)." for n in range(helpers))
    return f"""role(x). role(o). other(x,o). other(o,x). row(0). row(1). row(2). row(3). row(4). {numbers}
    init(turn(x)). next(turn(Q)) :- true(turn(R)), other(R,Q).
    legal(R, mark(M,N)) :- true(turn(R)), row(M), column(N). legal(R, noop) :- other(R,Q), true(turn(Q)).
    taken0(M,N) :- true(cell(M,N,R)). {chain} taken(M,N) :- taken{helpers}(M,N).
    next(cell(M,N,R)) :- true(cell(M,N,R)). next(cell(M,N,R)) :- does(R, mark(M,N)), not taken(M,N).
    sees(R, taken) :- does(R, mark(M,N)), taken(M,N)."""


def cost(rules: str, steps: int = 10, nesting: int = 2) -> str:
    after = "; ".join(f"{'xo'[step % 2]}: mark({step % 5},{step // 5 % 3})" for step in range(steps))
    formula = "".join(f"knows({'xo'[level % 2]}, " for level in range(nesting)) + "not cell(4,4,x)" + ")" * nesting
    runs = [run(KEN, "ask", "-", formula, "--after", after, stdin=rules) for _ in range(ROUNDS)]
    if runs[0].status > 1:
        return "unknown"
    return f"{statistics.median(each.seconds for each in runs) * 1000:.0f} ms, {runs[0].megabytes:.0f} MB"


def main() -> None:
    print("steps 10, 100, 1000:", " | ".join(cost(board(), steps=steps) for steps in (10, 100, 1000)))
    print("helper rules 100, 1000, 10000:", " | ".join(cost(board(helpers=count)) for count in (100, 1000, 10000)))
    print("squares 25, 250, 2500:", " | ".join(cost(board(columns)) for columns in (5, 50, 500)))
    print("nesting 1 to 8:", " | ".join(cost(board(), steps=20, nesting=nesting) for nesting in range(1, 9)))


if __name__ == "__main__":
    main()
