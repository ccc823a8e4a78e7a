"""z3 and E on the exported theory, and ABC on the exported circuit."""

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


@pytest.mark.parametrize(
    ("game", "formula", "verdict"),
    [
        ("krieg-tictactoe", "legal(xplayer,M) -> knows(xplayer, legal(xplayer,M))", "Property proved"),
        ("krieg-tictactoe", "cell(1,1,o) -> knows(xplayer, cell(1,1,o))", "asserted in frame 2"),
        ("monty-hall", "terminal and car(1) -> knows(candidate, car(1))", "asserted in frame 3"),
        ("hidden-network", "not link(src,a) -> not live(a)", "Property proved"),
    ],
)
def test_abc_decides_the_circuit_of_a_proof(tmp_path, game, formula, verdict):
    with (tmp_path / "proof.aig").open("wb") as file:
        subprocess.run([KEN, "export", game, "--format", "aiger", "--formula", formula], stdout=file, check=True)
    assert verdict in output("berkeley-abc", "-c", f"read {tmp_path / 'proof.aig'}; pdr -q")
