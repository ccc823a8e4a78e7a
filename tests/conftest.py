"""These tests use the `ken` binary with other programs. KEN names it; the default is the release build."""

import os
import re
import subprocess
import threading
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
KEN = os.environ.get("KEN", str(ROOT / "target" / "release" / "ken"))
QUESTION = "does xplayer know oplayer knows cell(2,2)"
PLAY = "xplayer: mark(2,2); oplayer: mark(2,2)"


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Server:
    def __init__(self, *flags, address="127.0.0.1:0", env=None):
        command = [KEN, "serve", "--listen", address, *flags]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=env)
        self.log = [self.process.stderr.readline()]
        self.address = self.log[0].split("://")[1].split('"')[0].strip()
        self.reader = threading.Thread(target=lambda: self.log.extend(self.process.stderr))
        self.reader.start()

    def logged(self, pattern):
        """Lines reach the log a moment after the event."""
        for _ in range(500):
            if found := re.search(pattern, "".join(self.log)):
                return found[0]
            time.sleep(0.01)
        raise AssertionError(f"{pattern} is not in the log")

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.reader.join()


@pytest.fixture
def serve():
    servers = []

    def start(*flags, **options):
        servers.append(Server(*flags, **options))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()
