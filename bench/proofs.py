"""Whole games: `python3 bench/proofs.py FOLDER [whole|abc|lint|wins|open]...`.

The folder has `cases/whole`, `cases/qbf` and their games. `abc` needs `berkeley-abc`. Each run is a whole process.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path

from measure import KEN, run

SECONDS = "10"
WIN = "can([xplayer], eventually(terminal and wins(xplayer)))"


def cases(folder: Path, kind: str) -> Iterator[tuple[str, str, str, str]]:
    """For each: a title, the game, the formula and the expected verdict."""
    for path in sorted(folder.glob("*.toml")):
        suite = tomllib.loads(path.read_text())
        for number, case in enumerate(suite[kind], 1):
            yield f"{path.stem} {number}", str(folder / suite["game"]), case["formula"], case["expect"]


def timed(kind: str, game: str, formula: str, expected: str) -> float | None:
    done = run(KEN, kind, game, formula, "--timeout", SECONDS)
    verdict = done.stdout.split("\n")[0]
    if verdict not in (expected, "unknown"):
        raise SystemExit(f"{game}: {formula}: {done.stdout}")
    return done.seconds if verdict == expected else None


def shown(seconds: float | None) -> str:
    return "no answer" if seconds is None else f"{seconds:.2f} s"


def suites(folder: Path, kind: str) -> None:
    times = []
    for title, *case in cases(folder, kind):
        times.append(timed(kind, *case))
        print(f"{title}: {shown(times[-1])}", flush=True)
    answered = [seconds for seconds in times if seconds is not None]
    print(f"{len(answered)} of {len(times)}: median {statistics.median(answered):.2f} s, slowest {max(answered):.2f} s")


def by_abc(circuit: str, expected: str) -> float | None:
    done = run("berkeley-abc", "-c", f"read {circuit}; pdr -T {SECONDS}")
    found = {verdict for verdict, words in (("holds", "proved"), ("refuted", "asserted")) if words in done.stdout}
    if found - {expected}:
        raise SystemExit(f"ABC disagrees: {done.stdout}")
    return done.seconds if found else None


def abc(folder: Path) -> None:
    """Only on the proofs that a circuit can state. The export is not part of ABC's time."""
    ratios = []
    for title, game, formula, expected in cases(folder / "cases" / "whole", "prove"):
        with tempfile.NamedTemporaryFile(suffix=".aig") as file:
            export = [KEN, "export", game, "--format", "aiger", "--formula", formula]
            if subprocess.run(export, stdout=file, stderr=subprocess.DEVNULL, check=False).returncode:
                continue
            ours, theirs = timed("prove", game, formula, expected), by_abc(file.name, expected)
        print(f"{title}: {shown(ours)} against {shown(theirs)}", flush=True)
        if ours and theirs:
            ratios.append(theirs / ours)
    print(f"{statistics.geometric_mean(ratios):.1f}x in geometric mean on the {len(ratios)} that both decide")


def lint(folder: Path) -> None:
    for kind in ("gdl2", "table"):
        verdicts = []
        for game in sorted((folder / "games" / kind).iterdir()):
            own = [check["verdict"] for check in json.loads(run(KEN, "lint", str(game), "--json").stdout)["checks"]]
            print(f"{game.stem}: {len(own) - own.count('unknown')} of {len(own)}", flush=True)
            verdicts += own
        print(f"{kind}: {len(verdicts) - verdicts.count('unknown')} of {len(verdicts)} checks are decided")


def open_games(folder: Path) -> None:
    """Those that have no expected verdict, with a minute each."""
    for game in sorted((folder / "games" / "qbf").iterdir()):
        if not (folder / "cases" / "qbf" / f"{game.stem}.toml").exists():
            done = run(KEN, "ask", str(game), WIN, "--timeout", "60")
            print(f"{game.stem}: {done.stdout.split()[0]} in {done.seconds:.1f} s and {done.megabytes:.0f} MB")


def main() -> None:
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    folder = Path(sys.argv[1])
    parts = {
        "whole": lambda: suites(folder / "cases" / "whole", "prove"),
        "abc": lambda: abc(folder),
        "lint": lambda: lint(folder),
        "wins": lambda: suites(folder / "cases" / "qbf", "ask"),
        "open": lambda: open_games(folder),
    }
    for name in sys.argv[2:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
