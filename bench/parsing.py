"""The peak memory of `ken check` for each byte of rules, above that for a tiny game. It fails past 30.

python3 bench/parsing.py
"""

import sys
import tempfile
from pathlib import Path

from measure import KEN, run

SIZES = [800_000, 8_000_000]
MOST = 30
KIF = "(role a) (init p) (legal a go) (<= (next q) (does a go)) (<= terminal (true q)) (goal a 100)\n"
INFIX = "role(a). init(p). legal(a,go). next(q) :- does(a,go). terminal :- true(q). goal(a,100).\n"
# Each `#` becomes the number of its line.
SHAPES = {
    "facts": (KIF, "(succ # #)\n"),
    "infix facts": (INFIX, "edge(n#,m#).\n"),
    "initial fluents": (KIF, "(init (cell # b))\n"),
    "rules": (KIF, "(<= (next (cell # ?x)) (true (cell # ?x)) (not (does a go)))\n"),
    "infix rules": (INFIX, "next(c(#,X)) :- true(c(#,X)), not does(a,go).\n"),
    "one fact, repeated": (KIF, "(p a)\n"),
    "facts, and knowledge": (KIF + "(<= (legal a stay) (knows a (true p)))\n", "(succ # #)\n"),
    "a relation for each rule": (KIF, "(<= (helper# ?x) (true (cell ?x)))\n"),
}


def peak(head: str, line: str, size: int) -> float:
    """In bytes. The file is written line by line, since the memory of this process counts at the fork."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rules"
        with path.open("w") as file:
            written, number = file.write(head), 0
            while written < size:
                written, number = written + file.write(line.replace("#", str(number))), number + 1
        done = run(KEN, "check", str(path), "--memory", "8G")
    if done.status != 0:
        raise SystemExit(f"`{line.strip()}` was not accepted: {done.stdout}")
    return done.megabytes * 2**20


def main() -> int:
    idle, worst = peak(KIF, "", 0), 0.0
    print(f"{'':26}" + "".join(f"{size / 1e6:>7} MB" for size in SIZES))
    for name, (head, line) in SHAPES.items():
        ratios = [(peak(head, line, size) - idle) / size for size in SIZES]
        print(f"{name:26}" + "".join(f"{ratio:10.1f}" for ratio in ratios))
        worst = max(worst, *ratios)
    return int(worst > MOST)


if __name__ == "__main__":
    sys.exit(main())
