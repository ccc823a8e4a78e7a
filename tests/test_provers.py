"""z3 and E on the exported theory."""

import subprocess

import pytest
from conftest import KEN, output

TRUE = [
    ("monty-hall", 3, "step(3) and not closed(3) -> knows(candidate, not car(3))"),
    ("monty-hall", 3, "terminal -> not knows(candidate, car(1))"),
    # These two fail in models of the completion alone.
    ("hidden-network", 1, "not link(src,a) -> not live(a)"),
    ("hidden-network", 1, "not stuck"),
]
FALSE = [
    ("monty-hall", 3, "step(3) and car(2) -> knows(candidate, car(2))"),
    ("monty-hall", 3, "not terminal"),
    ("hidden-network", 1, "live(a)"),
]


def exported(syntax, game, depth, conjecture):
    return output(KEN, "axioms", game, "--format", syntax, "--depth", str(depth), "--conjecture", conjecture)


def z3(script):
    return output("z3", "-in", "-T:60", input=script).split()[0]


def eprover(problem):
    command = ["eprover", "--auto", "--silent", "--cpu-limit=60"]
    said = subprocess.run(command, input=problem, capture_output=True, text=True).stdout
    return said.split("SZS status ")[1].split()[0]


@pytest.mark.parametrize("case", TRUE)
def test_both_prove_what_holds(case):
    assert z3(exported("smt2", *case)) == "unsat"
    assert eprover(exported("tptp", *case)) == "Theorem"


@pytest.mark.parametrize("case", FALSE)
def test_z3_finds_a_model_against_what_does_not(case):
    assert z3(exported("smt2", *case)) == "sat"


def test_names_stay_names(tmp_path):
    game = tmp_path / "odd.gdl"
    odd = "'a|b) \\ \"c''. %é'"
    game.write_text(f"role(s0). init({odd}). init(assert). legal(s0, {odd}). next(fof) :- does(s0, {odd}).", "utf-8")
    case = (str(game), 1, f"true({odd}) or knows(s0, fof)")
    assert (z3(exported("smt2", *case)), eprover(exported("tptp", *case))) == ("unsat", "Theorem")
