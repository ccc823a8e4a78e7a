"""ken beside its yardsticks, in one run: `python3 bench/targets.py FOLDER [ROW...]`.

FOLDER has the published games in games/, their suites in cases/, and run_cases.py. This needs `pip install clingo
open_spiel` and `cargo build --release --workspace`. Every run is a new process, and the two sides take turns.
"""

import json
import statistics
import sys
import tomllib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import KEN, ROOT, run

ENGINES = str(Path(KEN).with_name("engines"))
ROUNDS = 7
OPEN_SPIEL = """
import sys, time, pyspiel
state, policy = pyspiel.load_game(sys.argv[1]).new_initial_state(), pyspiel.UniformPolicy()
start = time.perf_counter()
pyspiel.expected_returns(state, policy, int(sys.argv[2]), False)
print(time.perf_counter() - start)
"""
Timer = Callable[[], float]


def checked(*command: str, expect: str = "", **variables: str) -> tuple[str, float]:
    done = run(*command, **variables)
    if done.status > 1 or not done.stdout or expect not in done.stdout:
        raise SystemExit(f"{command} gave {done.status}: {done.stdout[:200]}")
    return done.stdout, done.seconds


def inner(*command: str, expect: str = "", **variables: str) -> Timer:
    """The time that a program reports as its last word."""
    return lambda: float(checked(*command, expect=expect, **variables)[0].split()[-1])


def whole(*command: str, expect: str = "", **variables: str) -> Timer:
    return lambda: checked(*command, expect=expect, **variables)[1]


def ratio(work: str, rounds: list[tuple[float, float]]) -> str:
    ours, theirs = (statistics.median(side) for side in zip(*rounds, strict=True))
    return f"{work}: {ours * 1000:.2f} ms against {theirs * 1000:.2f} ms, {theirs / ours:.1f}x"


def beside(work: str, ours: Timer, theirs: Timer) -> str:
    return ratio(work, [(ours(), theirs()) for _ in range(ROUNDS)])


def clingo(folder: Path) -> Iterator[str]:
    yield checked(sys.executable, str(folder / "run_cases.py"), KEN, str(folder / "cases/speed"), "--race")[0]


def count(_: Path) -> Iterator[str]:
    ours = whole(KEN, "count", "krieg-tictactoe", "--depth", "7", expect="1357344")
    yield beside("count of Krieg-Tictactoe", ours, inner(sys.executable, "-c", OPEN_SPIEL, "phantom_ttt", "7"))


def vectors(folder: Path) -> Iterator[str]:
    for game, depth in [(ROOT / "games/krieg-tictactoe.kif", "9"), (folder / "games/gdl1/conn4.kif", "9")]:
        wide, narrow = (
            inner(ENGINES, "circuit", str(game), depth, RAYON_NUM_THREADS="1", KEN_PORTABLE=portable)
            for portable in "01"
        )
        yield beside(f"circuit of {game.stem}, vectors and words", wide, narrow)


def long_play(folder: Path) -> list[str]:
    cases = tomllib.loads((folder / "cases/speed/kriegTTT_5x5.toml").read_text())["ask"]
    return max((str(case["after"]).split(";") for case in cases), key=len)


def suite(folder: Path) -> str:
    """A question about each square, after ten steps."""
    after = ";".join(long_play(folder)[:10])
    formulas = [
        f"knows(xplayer, knows(oplayer, knows(xplayer, not cell({m},{n},xplayer))))"
        for m in range(1, 6)
        for n in range(1, 6)
    ]
    cases = "".join(f'[[ask]]\nformula = "{formula}"\nafter = "{after}"\n' for formula in formulas)
    return f"game = {json.dumps(str(folder.resolve() / 'games/gdl2/kriegTTT_5x5.gdl'))}\n{cases}"


def cores(folder: Path) -> Iterator[str]:
    counts = [KEN, "count", str(folder / "games/gdl2/kriegTTT_4x4.gdl"), "--depth", "3"]
    path = ROOT / "target" / "batch.toml"
    path.write_text(suite(folder))
    batch = [KEN, "test", str(path)]
    checked(*batch, "--update")
    for work, command in [("count", counts), ("batch", batch)]:
        one, other = (whole("taskset", "--cpu-list", core, *command) for core in "01")
        yield beside(f"{work}, two cores and one", whole("taskset", "--cpu-list", "0,1", *command), one)

        def apart(timers: tuple[Timer, Timer] = (one, other)) -> float:
            with ThreadPoolExecutor() as pool:
                return max(each.result() for each in [pool.submit(timer) for timer in timers]) / 2

        yield beside("  the machine's own limit, from two such processes at once", apart, one)


def follow(folder: Path) -> Iterator[str]:
    game = str(folder / "games/gdl2/kriegTTT_5x5.gdl")
    steps, view = long_play(folder)[:20], []
    for length, step in enumerate(steps, 1):
        state = json.loads(checked(KEN, "state", game, "--after", ";".join(steps[:length]), "--json")[0])
        view.append(f"{step.split(', ')[0]} -> {', '.join(state['percepts']['xplayer'])}")
    for formula in ["cell(1,4,oplayer)", "knows(oplayer, cell(1,4,oplayer))"]:
        times = [checked(ENGINES, "follow", game, "xplayer", ";".join(view), formula)[0].split() for _ in range(ROUNDS)]
        yield ratio(f"step {len(view)} and {formula}, followed and cold", [(float(a), float(b)) for a, b in times])


def main() -> None:
    rows = [clingo, count, vectors, cores, follow]
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    for row in rows:
        if row.__name__ in sys.argv[2:] or not sys.argv[2:]:
            for line in row(Path(sys.argv[1])):
                print(line, flush=True)


if __name__ == "__main__":
    main()
