"""The calls in JSON, which the explorer uses."""

import base64
import json
import urllib.request

import hostile
import pytest
from test_memory import LIMIT, capped, peak

MONTY = {"builtin": "monty-hall"}


def post(server, call, body, **headers):
    data = body.encode() if isinstance(body, str) else json.dumps(body).encode()
    url = f"http://{server.address}/ken.v1.KenService/{call}"
    request = urllib.request.Request(url, data, {"Content-Type": "application/json", **headers})
    with urllib.request.urlopen(request, timeout=60) as response:
        return [json.loads(line) for line in response]


def rules(text):
    return {"rules": base64.b64encode(text.encode()).decode()}


def test_a_call_a_stream_and_a_failure(serve):
    server = serve("--web")
    view = {"role": "candidate", "steps": "choose(1); noop -> 3"}
    [line] = post(server, "GetOdds", {"game": MONTY, "formula": "car(2)", "view": view})
    assert (line["result"]["probability"], line["result"]["diagnostics"]) == ("2/3", [])
    *progress, last = post(server, "WatchProof", {"request": {"game": MONTY, "formula": "not terminal"}})
    assert [line["result"]["progress"]["clearedDepth"] for line in progress] == [0, 1, 2]
    assert last["result"]["result"]["verdict"] == "PROOF_VERDICT_REFUTED"
    [line] = post(server, "Ask", {"game": MONTY, "formula": "knows(nobody, car(1))"})
    assert (line["error"]["reason"], line["error"]["diagnostics"][0]["column"]) == ("ERROR_REASON_INVALID_FORMULA", 7)


@pytest.mark.parametrize("body", ["", "{", "[]", "{} {}", '{"formla": "p"}', '{"formula": 3}', "[" * 5000])
def test_a_malformed_request_is_refused(serve, body):
    [line] = post(serve("--web"), "Ask", body)
    assert line["error"]["reason"] == "ERROR_REASON_INVALID_REQUEST"


def test_it_needs_the_token(serve, tmp_path):
    (tmp_path / "tokens").write_text("sesame-sesame-sesame\n")
    server = serve("--web", "--token-file", str(tmp_path / "tokens"))
    assert post(server, "ListGames", {})[0]["error"]["reason"] == "ERROR_REASON_UNAUTHENTICATED"
    assert post(server, "ListGames", {}, Authorization="Bearer sesame-sesame-sesame")[0]["result"]["games"]


@pytest.mark.parametrize(
    ("call", "body"),
    [
        ("RunBatch", lambda: {"queries": [{}] * 3_000_000}),
        ("RunBatch", lambda: {"game": MONTY, "queries": [{"state": {}}] * 40_000}),
        ("CheckGame", lambda: {"game": rules(hostile.RULE_FILES["facts"]())}),
        ("GetState", lambda: {"game": rules(hostile.doubled(17, "init(w(X)) :- big(X)."))}),
    ],
    ids=["empty queries", "queries", "rules", "a wide fluent"],
)
def test_it_stays_within_the_limit(serve, call, body):
    server, idle = capped(lambda *flags: serve("--web", *flags))
    [line] = post(server, call, body())
    assert "ken serve --" in line["error"]["message"] if "error" in line else line["result"]["unknown"]["flag"]
    assert peak(server) - idle <= 1.5 * LIMIT
    assert post(server, "GetState", {"game": MONTY})[0]["result"]["state"]["fluents"]
