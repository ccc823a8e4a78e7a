"""Doubt, common knowledge and announcements at scale: `python3 bench/knowledge.py FOLDER`.

The folder has `cases/table`, `cases/scale` and `games/gdl2`. Each question is a whole process.
"""

import itertools
import json
import statistics
import sys
import tomllib
from collections.abc import Iterable
from pathlib import Path

from measure import KEN, Run, run

# Ten steps of Krieg-Tictactoe on five by five squares, in which xplayer gets seven of them.
KRIEG_PLAY = (
    "mark(1,2), mark(1,3); mark(1,4), mark(3,3); mark(2,3), mark(5,4); mark(3,3), mark(2,5); mark(5,4), mark(2,3); "
    "mark(5,5), mark(1,2); mark(5,2), mark(2,4); mark(4,2), mark(4,2); mark(5,1), mark(4,1); mark(5,3), mark(4,5)"
)


def expecting(verdicts: list[str], *arguments: str, stdin: str = "") -> Run:
    done = run(KEN, *arguments, "--json", stdin=stdin)
    reply = json.loads(done.stdout)
    if any(answer.get("verdict") not in verdicts for answer in reply.get("answers", [reply])):
        raise SystemExit(f"{' '.join(arguments)[:200]}: {done.stdout[:200]}")
    return done


def report(name: str, runs: list[Run]) -> None:
    times = sorted(done.seconds for done in runs)
    print(
        f"{name}, {len(runs)} runs: median {statistics.median(times):.2f} s,",
        f"nine in ten {times[len(times) * 9 // 10]:.2f} s, slowest {times[-1]:.2f} s,",
        f"at most {max(done.megabytes for done in runs):.0f} MB",
    )


def suite(path: Path) -> list[Run]:
    cases = tomllib.loads(path.read_text())
    runs = []
    for kind in ("ask", "prove"):
        for case in cases.get(kind, []):
            place = [part for flag in ("after", "as", "view") if flag in case for part in (f"--{flag}", case[flag])]
            runs.append(expecting([case["expect"]], kind, str(path.parent / cases["game"]), case["formula"], *place))
    return runs


def krieg(folder: Path) -> list[Run]:
    game = str(next((folder / "games" / "gdl2").glob("kriegTTT_5x5.*")))
    cells = itertools.product(range(1, 6), range(1, 6), ("xplayer", "oplayer", "b"))
    formulas = [f"knows(xplayer, not knows(oplayer, cell({row},{column},{mark})))" for row, column, mark in cells]
    return [expecting(["true", "false"], "ask", game, formula, "--after", KRIEG_PLAY) for formula in formulas]


def listed(items: Iterable[object]) -> str:
    return ",".join(map(str, items))


def logicians(count: int) -> str:
    """Each but the last says that it does not know whether all want a drink."""
    numbers = range(1, count + 1)
    whether = f"knows whether AND({listed(numbers)})"
    observations = " ".join(f"a{n}: {n}" for n in numbers)
    announcements = " ".join(f"[! ~ a{n} {whether}]" for n in numbers[:-1])
    return f"VARS {listed(numbers)} LAW Top OBS {observations} VALID? {announcements} a{count} {whether}"


def cryptographers(count: int) -> str:
    """Each pair shares a coin. All learn whether one of them has paid, and none learns who."""
    numbers = range(1, count + 1)
    seen = {n: [n] for n in numbers}
    for coin, pair in enumerate(itertools.combinations(numbers, 2), count + 1):
        for n in pair:
            seen[n].append(coin)
    observations = " ".join(f"c{n}: {listed(seen[n])}" for n in numbers)
    parity = f"XOR({listed(f'XOR({listed(seen[n])})' for n in numbers)})"
    claims = [f"c{n} knows whether 0" for n in numbers]
    claims += [
        f"{n} -> AND({listed(f'~ c{other} knows that {n}' for other in numbers if other != n)})" for n in numbers
    ]
    variables = listed(range(seen[count][-1] + 1))
    return (
        f"VARS {variables} LAW ONEOF(0,{listed(numbers)}) OBS {observations} VALID? [?! {parity}] AND({listed(claims)})"
    )


def main() -> None:
    folder = Path(sys.argv[1])
    report("the table games", [done for path in sorted(folder.glob("cases/table/*.toml")) for done in suite(path)])
    report("doubt in Krieg-Tictactoe", krieg(folder))
    for path in sorted(folder.glob("cases/scale/*.toml")):
        report(path.stem, suite(path))
    for name, scene in (("400 logicians", logicians(400)), ("160 cryptographers", cryptographers(160))):
        report(f"a scene of {name}", [expecting(["true"], "smcdel", "-", stdin=scene) for _ in range(5)])


if __name__ == "__main__":
    main()
