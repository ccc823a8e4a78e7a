"""Imports run one way."""

import graphlib
import re

import pytest
from conftest import ROOT

PROVER = ROOT / "prover" / "src"
# In the order of the table there.
LAYERS = re.findall(r"^\| `(\w+)", (ROOT / "docs/architecture.md").read_text(), re.M)


def code(path):
    """Without comments and unit tests."""
    return re.sub(r"//.*", "", path.read_text().split("#[cfg(test)]\nmod tests {")[0])


def module(path, root):
    parts = path.relative_to(root).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "main", "lib") else parts


def imports(root):
    """For each module, those of the crate that it names. A parent names its children."""
    files = {module(path, root): path for path in root.rglob("*.rs") if path.name != "tests.rs"}
    graph = {name: {other for other in files if other[:-1] == name and other} for name in files}
    for name, path in files.items():
        for start, middle, group in re.findall(r"\b(crate|super)((?:::\w+)*)(?:::\{([^}]*)\})?", code(path)):
            if not middle and not group:
                continue
            prefix = (name[:-1] if start == "super" else ()) + tuple(middle.split("::")[1:])
            for last in re.findall(r"\w+", group) or [""]:
                target = (*prefix, last)
                while target not in files:
                    target = target[:-1]
                graph[name] |= {target} - {name}
    return graph


def test_a_module_of_the_prover_imports_only_from_those_before_it():
    edges = [(a, b) for a, targets in imports(PROVER).items() for b in targets if a and b]
    layered = [(a, b) for a, b in edges if a[0] in LAYERS and b[0] in LAYERS]
    assert {a[0] for a, _ in layered} == set(LAYERS)
    assert [(a, b) for a, b in layered if LAYERS.index(b[0]) > LAYERS.index(a[0])] == []


def test_no_engine_imports_another():
    engines = {("engines", path.name) for path in (PROVER / "engines").iterdir() if path.is_dir()}
    edges = [(a[:2], b[:2]) for a, targets in imports(PROVER).items() for b in targets]
    assert len(engines) >= 5
    assert [(a, b) for a, b in edges if a != b and {a, b} <= engines] == []


@pytest.mark.parametrize(
    ("root", "within"),
    [(ROOT / "clients/cli/src", ()), *((PROVER, ("engines", name)) for name in ["sat", "regression"])],
    ids=["cli", "sat", "regression"],
)
def test_there_is_no_circle(root, within):
    graph = {name: targets for name, targets in imports(root).items() if name[: len(within)] == within}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 8
