"""`ken count` of Krieg-Tictactoe to depth 7, as a whole process, beside OpenSpiel's C++ walk of the same tree.

Needs `pip install open_spiel`. OpenSpiel's time is that of the walk alone, without starting Python.
"""

import json
import statistics
import sys

from measure import KEN, run

ROUNDS = 5
WALK = """
import time, pyspiel
game = pyspiel.load_game("phantom_ttt")
state, policy = game.new_initial_state(), pyspiel.UniformPolicy()
start = time.perf_counter()
pyspiel.expected_returns(state, policy, 7, False)
print(time.perf_counter() - start)
"""


def main() -> int:
    ours, theirs = [], []
    for _ in range(ROUNDS):
        ours.append(run(KEN, "count", "krieg-tictactoe", "--depth", "7", "--json"))
        theirs.append(float(run(sys.executable, "-c", WALK).stdout))
    plays = {json.loads(each.stdout)["plays"] for each in ours}
    seconds, peer = statistics.median(each.seconds for each in ours), statistics.median(theirs)
    megabytes = max(each.megabytes for each in ours)
    print(f"ken {seconds:.3f} s and {megabytes:.0f} MB, OpenSpiel {peer:.3f} s: {peer / seconds:.0f}x")
    return int(plays != {1_357_344} or seconds >= peer or megabytes >= 300)


if __name__ == "__main__":
    sys.exit(main())
