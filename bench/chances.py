"""Odds, draws and estimates in the table games: `python3 bench/chances.py FOLDER [GAME...]`.

The folder has `games/table` and `cases/table`. A GAME is a rule file or a built-in name, to be followed and drawn from
in place of the usual three. It needs the Python client.
"""

import json
import random
import statistics
import subprocess
import sys
import time
import tomllib
from collections import Counter
from pathlib import Path

import ken
from measure import KEN, run

MATCHES = 3
FLEET = (5, 4, 3, 3, 2)
SIDE = 10
FLEETS = 400_000


def table_odds(folder: Path) -> None:
    runs = []
    for path in sorted((folder / "cases" / "table").glob("*.toml")):
        suite = tomllib.loads(path.read_text())
        for case in suite.get("odds", []):
            game = str(path.parent / suite["game"])
            done = run(KEN, "odds", game, case["formula"], "--as", case["as"], "--view", case["view"])
            if done.stdout.split("\n")[0] != case["expect"]:
                raise SystemExit(f"{path.stem}, {case['name']}: the odds differ")
            runs.append(done)
    times = sorted(done.seconds for done in runs)
    print(
        f"{len(runs)} odds: median {statistics.median(times):.3f} s, nine in ten {times[len(times) * 9 // 10]:.2f} s,",
        f"slowest {times[-1]:.2f} s, at most {max(done.megabytes for done in runs):.0f} MB",
    )


def random_view(game: ken.Game, seed: int) -> tuple[str, list[str]]:
    """One player's steps in a whole match in which all play at random."""
    chance = random.Random(seed)
    state = game.state()
    role = chance.choice([role for role in state.legal if role != "random"])
    play, view = [], []
    while not state.terminal:
        moves = {each: chance.choice(legal) for each, legal in state.legal.items()}
        play.append(", ".join(moves.values()))
        state = game.state("; ".join(play))
        view.append(f"{moves[role]} -> {', '.join(state.percepts[role])}")
    return role, view


def timed_step(match: ken.Match, step: str) -> float:
    start = time.perf_counter()
    match.step(step)
    return time.perf_counter() - start


def follow_and_draw(client: ken.Client, name: str) -> None:
    game = client.game(Path(name)) if Path(name).is_file() else client.builtin(name)
    for seed in range(MATCHES):
        role, view = random_view(game, seed)
        with game.follow(role, standing="true(F)") as plain, game.follow(role, standing_odds="true(F)") as odds:
            pairs = []
            for step in view:
                pairs.append((timed_step(plain, step), timed_step(odds, step)))
                if not odds.beliefs["true(F)"].chances:
                    raise SystemExit(f"{name}: no fluent has a chance")
        asked, weighed = (statistics.median(side) for side in zip(*pairs, strict=True))
        middle = "; ".join(view[: len(view) // 2])
        drawn = run(KEN, "draw", name, "--as", role, "--view", middle, "--count", "1000", "--json")
        kind = "exact" if json.loads(drawn.stdout)["exact"] else "weighted"
        print(
            f"{Path(name).stem}, {len(view)} steps as {role}: median step {weighed * 1000:.1f} ms with odds,",
            f"{asked * 1000:.1f} ms without, {weighed / asked:.1f}x; slowest {max(pair[1] for pair in pairs):.2f} s;",
            f"1,000 {kind} draws {drawn.seconds:.2f} s",
            flush=True,
        )


def simulated_heat_map() -> dict[tuple[int, int], float]:
    """Places each ship evenly among its free places, by rejection."""
    chance = random.Random(0)
    places = {}
    for length in FLEET:
        across = [[(x + k, y) for k in range(length)] for x in range(1, SIDE - length + 2) for y in range(1, SIDE + 1)]
        places[length] = across + [[(y, x) for x, y in place] for place in across]
    counts: Counter[tuple[int, int]] = Counter()
    for _ in range(FLEETS):
        taken: set[tuple[int, int]] = set()
        for length in FLEET:
            while not taken.isdisjoint(place := chance.choice(places[length])):
                pass
            taken.update(place)
        counts.update(taken)
    return {square: count / FLEETS for square, count in counts.items()}


def heat_map(folder: Path) -> None:
    game, view = str(folder / "games" / "table" / "battleship.kif"), "; ".join(["noop"] * len(FLEET))
    done = run(KEN, "odds", game, "ship(X,Y)", "--as", "gunner", "--view", view, "--estimate", "--json")
    odds = json.loads(done.stdout)["odds"]
    estimates = {(int(each["values"]["X"]), int(each["values"]["Y"])): each["estimate"] for each in odds}
    simulated = simulated_heat_map()
    error = max(abs(estimates[square]["value"] - value) for square, value in simulated.items())
    inside = sum(estimates[square]["low"] <= value <= estimates[square]["high"] for square, value in simulated.items())
    print(f"heat map: {done.seconds:.2f} s, off by {error:.4f} at most, {inside} of {len(simulated)} intervals cover")


def main() -> None:
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    folder, names = Path(sys.argv[1]), sys.argv[2:]
    if not names:
        table_odds(folder)
        heat_map(folder)
        names = [str(folder / "games" / "table" / f"{name}.kif") for name in ("avalon_10", "clue_6", "hanabi_2")]
    command = [KEN, "serve", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = server.stderr.readline().split("://")[1].split('"')[0].strip() if server.stderr else ""
            with ken.Client(address) as client:
                for name in names:
                    follow_and_draw(client, name)
        finally:
            server.kill()


if __name__ == "__main__":
    main()
