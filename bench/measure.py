"""What the benchmarks share: running a whole process, with its time and peak memory."""

import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
KEN = os.environ.get("KEN", str(ROOT / "target" / "release" / "ken"))


@dataclass(frozen=True)
class Run:
    status: int
    stdout: str
    seconds: float
    # An upper bound: the kernel counts the memory of this process at the fork too.
    megabytes: float


def run(*command: str, stdin: str = "", **variables: str) -> Run:
    with tempfile.TemporaryFile("w+") as given, tempfile.TemporaryFile("w+") as output:
        given.write(stdin)
        given.seek(0)
        start = time.perf_counter()
        process = subprocess.Popen(
            command, stdin=given, stdout=output, stderr=subprocess.DEVNULL, env=os.environ | variables
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Run(process.returncode, output.read(), seconds, usage.ru_maxrss / 1024)
