"""What no peer and no reader may hold up, and what each is told."""

import json
import os
import queue
import resource
import signal
import socket
import subprocess
import time
import urllib.request
from pathlib import Path

import grpc
import hostile
import pytest
from conftest import KEN
from test_memory import send

import ken
from ken.v1 import diagnostic_pb2, match_pb2, question_pb2

MONTY = {"builtin": "monty-hall"}
HARD = hostile.game(hostile.pigeons(16)) | {"formula": "terminal -> clash"}


def connect(server):
    host, port = server.address.split(":")
    return socket.create_connection((host, int(port)), timeout=30)


def stops_within(process, seconds):
    process.send_signal(signal.SIGTERM)
    return process.wait(seconds) == 0


def follow(server, requests, *options):
    channel = grpc.insecure_channel(server.address, options)
    coders = match_pb2.FollowMatchRequest.SerializeToString, match_pb2.FollowMatchResponse.FromString
    messages = (match_pb2.FollowMatchRequest(**fields) for fields in requests)
    return channel.stream_stream("/ken.v1.KenService/FollowMatch", *coders)(messages, timeout=60)


def test_a_log_that_no_one_reads_loses_lines_and_no_calls():
    command = [KEN, "serve", "--listen", "127.0.0.1:0", "--metrics", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            address, metrics = (process.stderr.readline().split("://")[1].strip() for _ in range(2))
            call = grpc.insecure_channel(address).unary_unary("/ken.v1.KenService/GetState")
            request = question_pb2.GetStateRequest(game=MONTY).SerializeToString()
            for _ in range(120):
                assert all(future.result() for future in [call.future(request, timeout=30) for _ in range(100)])
            text = urllib.request.urlopen(f"http://{metrics}", timeout=30).read().decode()
            assert int(text.split("\nken_dropped_log_lines_total ")[1].split()[0]) > 1000
            assert stops_within(process, 15)
        finally:
            process.kill()


def test_the_command_line_gives_a_frozen_server_up(serve):
    server = serve()
    server.process.send_signal(signal.SIGSTOP)
    flags = ["--server", server.address, "--json"]
    commands = [["state", "monty-hall", "--timeout", "1"], ["state", "monty-hall"]]
    hasty, patient = (subprocess.Popen([KEN, *each, *flags], stdout=subprocess.PIPE) for each in commands)
    assert b"has not answered in 6s" in hasty.communicate(timeout=20)[0]
    assert "error" in json.loads(patient.communicate(timeout=55)[0])
    assert (hasty.returncode, patient.returncode) == (3, 3)


def test_silent_connections_are_closed_and_running_out_of_descriptors_is_logged(serve):
    def processor_seconds():
        fields = Path(f"/proc/{server.process.pid}/stat").read_text().split()
        return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")

    server = serve()
    resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (32, 32))
    sockets = [connect(server) for _ in range(40)]
    sockets[1].send(b"PRI")
    server.logged("cannot accept connections")
    before = processor_seconds()
    for silent in sockets[:2]:
        while silent.recv(4096):
            pass
    assert processor_seconds() - before < 2
    assert ken.Client(server.address).builtin("monty-hall").ask("step(1)")


def test_only_calls_hold_a_server_that_stops(serve):
    server = serve("--drain", "60s")
    with connect(server):
        watch = grpc.insecure_channel(server.address).unary_stream("/grpc.health.v1.Health/Watch")(b"")
        serving, not_serving = b"\x08\x01", b"\x08\x02"
        assert next(watch) == serving
        server.process.send_signal(signal.SIGTERM)
        assert next(watch) == not_serving
        assert server.process.wait(8) == 0


def test_a_batch_has_a_time_of_its_own(serve):
    server = serve("--max-batch-time", "1s")
    replies = send(server, "RunBatch", {"queries": [{"state": {"game": MONTY}}, *[{"prove": HARD}] * 100]})[0].replies
    assert replies[0].state.state.fluents
    assert {reply.prove.unknown.flag for reply in replies[1:]} == {"--max-batch-time"}


def test_overload_in_a_match_is_reported_as_such(serve):
    server, messages = serve("--workers", "1", "--queue", "0", "--metrics", "127.0.0.1:0"), queue.Queue()
    responses, hard = follow(server, iter(messages.get, None)), "next(clash)"

    def say(**fields):
        messages.put(fields)
        return next(responses)

    assert say(start={"game": HARD["game"]}).game.roles
    command = [KEN, "prove", "-", HARD["formula"], "--server", server.address]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as rival:
        rival.stdin.write(HARD["game"]["rules"])
        rival.stdin.close()
        metrics = server.logged(r"http://\S+/metrics")
        while "ken_long_running 1" not in urllib.request.urlopen(metrics, timeout=30).read().decode():
            assert rival.poll() is None
            time.sleep(0.01)
        failures = [say(ask={"formula": hard}).failure, say(standing={"formulas": [hard]}).failure]
        rival.kill()
    assert [failure.reason for failure in failures] == [diagnostic_pb2.ERROR_REASON_OVERLOADED] * 2
    after = say(step={"steps": ", ".join(["go(h0)"] * 16)})
    assert (after.length, list(after.answers)) == (1, [])
    messages.put(None)


def test_a_stream_that_is_not_read_ends_as_gone(serve):
    server = serve("--max-idle", "300ms")
    start = {"start": hostile.game(hostile.filled("legal(a,m#).", 60_000, hostile.SMALL))}
    responses = follow(server, [start, *[{"moves": {}}] * 2000], ("grpc.http2.bdp_probe", 0))
    for _ in range(300):
        time.sleep(0.1)
        if "FollowMatch" in "".join(server.log):
            break
    with pytest.raises(grpc.RpcError, match="idle for too long") as raised:
        list(responses)
    assert raised.value.code() == grpc.StatusCode.UNAVAILABLE


def test_a_follower_with_an_unknown_role_is_a_fault_of_the_strategy(serve):
    conduct = {"followers": [{"role": "candidat", "rule": "step(1)"}]}
    error = send(serve(), "CountPlays", {"game": MONTY | {"conduct": conduct}})
    assert "did you mean `candidate`" in error.details()
    assert b"INVALID_STRATEGY" in dict(error.trailing_metadata())["grpc-status-details-bin"]


def test_mcp_prints_only_its_protocol():
    client = {"protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": {"name": "test", "version": "1"}}
    lines = [{"id": 1, "method": "initialize", "params": client}, {"method": "notifications/initialized"}]
    given = "".join(json.dumps({"jsonrpc": "2.0"} | line) + "\n" for line in lines)
    environment = os.environ | {"KEN_JSON": "1"}
    done = subprocess.run([KEN, "mcp"], input=given, capture_output=True, text=True, env=environment, timeout=30)
    assert [json.loads(line)["id"] for line in done.stdout.splitlines()] == [1]
