"""Each client is installed as a user would, and runs the example of its README. KEN_REPOSITORY is a git URL of ken."""

import os
import re
import sys

import pytest
from conftest import KEN, PLAY, QUESTION, ROOT, output


def example(client, language, server):
    """The code, and what its comments say that it prints."""
    readme = (ROOT / "clients" / client / "README.md").read_text()
    code = re.search(f"```{language}\n(.*?)```", readme, re.S)[1].replace("127.0.0.1:50051", server.address)
    printed = re.findall(r"\);? +(?:#|//) (.*)", code)
    assert printed
    return code, printed


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_python(way, serve, tmp_path):
    output(sys.executable, "-m", "venv", tmp_path / "venv")
    python = tmp_path / "venv" / "bin" / "python"
    if way == "wheel":
        output(python, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT / "clients" / "python")
        package = next(tmp_path.glob("*.whl"))
    else:
        package = f"git+{os.environ.get('KEN_REPOSITORY', ROOT.as_uri())}#subdirectory=clients/python"
    output(python, "-m", "pip", "install", package)
    code, printed = example("python", "python", serve())
    assert output(python, "-c", code, cwd=tmp_path).splitlines() == printed


def test_typescript(serve, tmp_path):
    output("npm", "pack", "--pack-destination", tmp_path, cwd=ROOT / "clients" / "typescript")
    (tmp_path / "package.json").write_text('{"type": "module"}')
    output("npm", "install", next(tmp_path.glob("*.tgz")), "@types/node@20", cwd=tmp_path)
    code, printed = example("typescript", "ts", serve())
    (tmp_path / "example.ts").write_text(code)
    tsc = ROOT / "clients" / "typescript" / "node_modules" / ".bin" / "tsc"
    output(tsc, "--strict", "--module", "nodenext", "--types", "node", "example.ts", cwd=tmp_path)
    assert output("node", "example.js", cwd=tmp_path).splitlines() == printed


def test_the_binary_needs_no_checkout(tmp_path):
    assert output(KEN, "ask", "krieg-tictactoe", QUESTION, "--after", PLAY, cwd=tmp_path).startswith("true\n")
