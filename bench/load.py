"""Loads each rule file given, and plays three random steps in it. Prints what is refused, and the times to load."""

import json
import random
import statistics
import sys

from measure import KEN, Run, run

STEPS = 3


def play(path: str, start: Run) -> bool:
    """Whether random legal steps can be made."""
    moves: list[str] = []
    last, chance = start, random.Random(1)
    while last.status == 0 and len(moves) < STEPS:
        state = json.loads(last.stdout)
        if state["terminal"] or not all(state["legal"].values()):
            break
        moves.append(", ".join(chance.choice(legal) for legal in state["legal"].values()))
        last = run(KEN, "state", path, "--json", "--after", "; ".join(moves))
    return last.status == 0


def main(paths: list[str]) -> int:
    times, failed = [], 0
    for path in paths:
        start = run(KEN, "state", path, "--json")
        if start.status == 2:
            error = next(each for each in json.loads(start.stdout)["diagnostics"] if each["severity"] == "error")
            print(f"refused: {path}:{error['line']}: {error['message']}")
        elif play(path, start):
            times.append(start.seconds)
        else:
            print(f"failed: {path}")
            failed += 1
    quick = sum(seconds < 1 for seconds in times)
    print(f"{len(times)} of {len(paths)} load and step, {quick} in under a second")
    print(f"median {statistics.median(times) * 1000:.0f} ms, slowest {max(times) * 1000:.0f} ms")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
