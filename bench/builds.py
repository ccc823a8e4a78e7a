"""This build beside another, on the cases of some suites: `python3 bench/builds.py OTHER_KEN SUITE...`.

Every run is a new process, and the two take turns. A case's time is the least of its runs.
"""

import statistics
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

from measure import KEN, run

ROUNDS = 5
FLAGS = ("after", "as", "view", "depth")


def commands(path: Path) -> Iterator[tuple[str, list[str]]]:
    suite = tomllib.loads(path.read_text())
    for kind in ("ask", "prove", "odds", "count"):
        for number, case in enumerate(suite.get(kind, []), 1):
            flags = [part for key in FLAGS if key in case for part in (f"--{key}", str(case[key]))]
            formula = [case["formula"]] if "formula" in case else []
            yield f"{path.stem} {kind} {number}", [kind, str(path.parent / suite["game"]), *formula, *flags]


def main() -> None:
    if len(sys.argv) < 3:
        raise SystemExit(__doc__)
    ratios = []
    for title, arguments in (each for path in sys.argv[2:] for each in commands(Path(path))):
        rounds = [[run(ken, *arguments) for ken in (KEN, sys.argv[1])] for _ in range(ROUNDS)]
        if len({done.stdout.split("\n")[0] for pair in rounds for done in pair}) > 1:
            raise SystemExit(f"{title}: the answers differ")
        ours, theirs = (min(done.seconds for done in side) for side in zip(*rounds, strict=True))
        ratios.append(ours / theirs)
        print(f"{title}: {ours * 1000:.1f} ms against {theirs * 1000:.1f} ms", flush=True)
    print(f"{statistics.geometric_mean(ratios):.2f} times as long in geometric mean, {max(ratios):.2f} at worst")


if __name__ == "__main__":
    main()
