"""How long after its time limit a hard proof ends, as a whole process, and the most memory that any suite's case takes.

python3 bench/limits.py SUITE...
"""

import json
import sys
import tomllib
from pathlib import Path

from measure import KEN, run

LIMITS = [0.2, 0.5, 1.0, 2.0, 3.0]
# That some player has made a mistake which both know of takes ever harder refinement.
HARD = "common([xplayer, oplayer], not tried(xplayer,1,1)) or possible(oplayer, not knows(xplayer, cell(3,3,o)))"


def overrun(limit: float) -> float:
    done = run(KEN, "prove", "krieg-tictactoe", HARD, "--engine", "sat", "--timeout", str(limit), "--json")
    if json.loads(done.stdout).get("unknown", {}).get("limit") != "time":
        raise SystemExit(f"the proof did not run into its limit: {done.stdout}")
    return done.seconds - limit


def megabytes(path: Path) -> float:
    suite, most = tomllib.loads(path.read_text()), 0.0
    for kind in ("ask", "prove"):
        for case in suite.get(kind, []):
            flags = [f"--{key}={case[key]}" for key in ("after", "as", "view", "depth") if key in case]
            most = max(most, run(KEN, kind, str(path.parent / suite["game"]), case["formula"], *flags).megabytes)
    return most


def main(suites: list[str]) -> int:
    late = max(overrun(limit) for limit in LIMITS)
    print(f"at most {late * 1000:.0f} ms past limits of {LIMITS} s")
    most = max((megabytes(Path(suite)) for suite in suites), default=0)
    print(f"at most {most:.0f} MB in {len(suites)} suites")
    return int(late >= 0.1 or most >= 1000)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
