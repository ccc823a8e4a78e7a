"""The prompt on a terminal, and completion in a shell."""

import pexpect
from conftest import KEN, output


def test_the_repl_completes_names_and_remembers_lines(tmp_path):
    for keys in ["step choose(1), hide_c\t2)\r", "\x1b[A\r"]:
        env = {"TERM": "xterm", "XDG_STATE_HOME": str(tmp_path)}
        repl = pexpect.spawn(KEN, ["repl", "monty-hall"], env=env, encoding="utf-8")
        repl.expect_exact("ken 0> ")
        repl.send(keys)
        repl.expect_exact("open_door(3)")
        repl.expect_exact("ken 1> ")
        repl.sendeof()
        assert repl.wait() == 0


def test_bash_completes_commands():
    script = 'eval "$("$0" completions bash)"; COMP_WORDS=(ken reg); COMP_CWORD=1; _ken ken reg ken; echo $COMPREPLY'
    assert output("bash", "-c", script, KEN) == "regress\n"
