"""The commands in the README and the tutorial print what is shown, and the links in the docs lead somewhere."""

import re
import shlex
import subprocess

import pytest
from conftest import KEN, ROOT


def printed(arguments, folder):
    command = [KEN, *shlex.split(arguments)]
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout


def test_the_first_command(tmp_path):
    text = (ROOT / "README.md").read_text()
    arguments, shown = re.search(r"```sh\ncargo run --release -- (.*?)\n```\n\n```text\n(.*?)```", text, re.S).groups()
    assert printed(arguments, tmp_path) == shown


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/odds.md", "docs/scenes.md"])
def test_the_commands_shown(page, tmp_path):
    text = (ROOT / page).read_text()
    for name, content in re.findall(r"Save this as `(\S+)`:\n\n```\w+\n(.*?)```", text, re.S):
        (tmp_path / name).write_text(content)
    commands = re.findall(r"^\$ ken (.*?)\n(.*?)(?=^\$ |^```)", text, re.S | re.M)
    assert len(commands) == text.count("\n$ ") > 0
    for arguments, shown in commands:
        assert printed(arguments, tmp_path) == shown


def test_the_links():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                assert anchor in [heading.replace(" ", "-") for heading in headings], (page, anchor)
