"""Clients that know nothing of ours, and what an operator sees."""

import json
import re
import signal
import sys
import urllib.error
import urllib.request

import grpc
import pytest
from conftest import KEN, PLAY, QUESTION, ROOT, output
from google.protobuf import descriptor_pool, message_factory
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

import ken

GENERATED = """
import sys, grpc
from ken.v1 import question_pb2, service_pb2_grpc
assert question_pb2.__file__.startswith(sys.argv[4])
stub, game = service_pb2_grpc.KenServiceStub(grpc.insecure_channel(sys.argv[1])), {"builtin": "krieg-tictactoe"}
answer = stub.Ask(question_pb2.AskRequest(game=game, formula=sys.argv[2], situation={"after": sys.argv[3]}))
print(question_pb2.Verdict.Name(answer.verdict))
"""


def test_a_client_generated_with_plain_grpcio(serve, tmp_path):
    protos = (ROOT / "proto").glob("ken/v1/*.proto")
    flags = [f"--proto_path={ROOT / 'proto'}", f"--python_out={tmp_path}", f"--grpc_python_out={tmp_path}"]
    output(sys.executable, "-m", "grpc_tools.protoc", *flags, *protos)
    (tmp_path / "ken" / "__init__.py").touch()
    arguments = [serve().address, QUESTION, PLAY, tmp_path.resolve()]
    assert output(sys.executable, "-c", GENERATED, *arguments, cwd=tmp_path) == "VERDICT_TRUE\n"


def test_a_client_that_uses_only_reflection(serve):
    channel = grpc.insecure_channel(serve().address)
    pool = descriptor_pool.DescriptorPool(ProtoReflectionDescriptorDatabase(channel))
    method = pool.FindServiceByName("ken.v1.KenService").methods_by_name["Ask"]
    request, response = map(message_factory.GetMessageClass, (method.input_type, method.output_type))
    ask = channel.unary_unary("/ken.v1.KenService/Ask", request.SerializeToString, response.FromString)
    answer = ask(request(game={"builtin": "krieg-tictactoe"}, formula=QUESTION, situation={"after": PLAY}))
    assert pool.FindEnumTypeByName("ken.v1.Verdict").values_by_number[answer.verdict].name == "VERDICT_TRUE"


def test_logs_metrics_and_sigterm_and_that_no_token_is_logged(serve):
    settings = {"KEN_TOKEN": "right-token", "KEN_LOG_JSON": "1", "KEN_LOG_LEVEL": "trace", "KEN_METRICS": "127.0.0.1:0"}
    server = serve(env=settings)
    game = ken.Client(server.address, token="right-token").builtin("monty-hall")
    assert game.ask("step(1)")
    with pytest.raises(ken.KenError, match="bearer token"):
        ken.Client(server.address, token="wrong-token").builtin("monty-hall").state()

    url = server.logged(r"http://\S+/metrics")
    with pytest.raises(urllib.error.HTTPError, match="401"):
        urllib.request.urlopen(url)
    scraped = urllib.request.urlopen(urllib.request.Request(url, headers={"Authorization": "Bearer right-token"}))
    assert 'ken_calls_total{method="Ask",code="Ok"} 1' in scraped.read().decode()

    match = game.follow()
    match.moves()
    server.process.send_signal(signal.SIGTERM)
    assert server.process.wait(20) == 0
    server.reader.join()
    assert "-token" not in "".join(server.log)
    assert any(json.loads(line).get("span", {}).get("method") == "Ask" for line in server.log)


def test_every_flag_of_the_server_has_a_variable():
    flags = re.split(r"\n +(?=--)", output(KEN, "serve", "--help"))[1:]
    assert len(flags) > 20 and [flag for flag in flags if "[env: KEN_" not in flag] == []
