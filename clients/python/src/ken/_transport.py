"""How a call travels, and when it is tried again. No call changes anything on a server, so any may be."""

from dataclasses import dataclass, field
from typing import Any

import grpc
from google.protobuf import message_factory
from google.rpc import status_pb2

from ken._errors import KenError
from ken.v1 import service_pb2
from ken.v1.diagnostic_pb2 import Failure

ADDRESS = "127.0.0.1:50051"
# The seconds before each new try.
_PAUSES = (0, 0.05, 0.2, 0.5, 1, 2)
# A balancer reports a replica that has died in any of the last four ways.
_PASSING = {"GONE", "OVERLOADED", "UNAVAILABLE", "UNKNOWN", "CANCELLED", "INTERNAL_TRANSPORT"}
_OPTIONS = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
)


@dataclass(frozen=True)
class Tls:
    """All in PEM. Without `authority` the system's are trusted. `certificate` and `key` are the client's own."""

    authority: bytes | None = None
    certificate: bytes | None = None
    key: bytes | None = field(default=None, repr=False)


class Transport:
    """A channel, made by `grpc` or by `grpc.aio`."""

    def __init__(self, library: Any, address: str, token: str | None, tls: Tls | None) -> None:
        if tls and address.startswith("http://"):
            raise ValueError("TLS needs an address that does not start with http://")
        target = address.removeprefix("http://").removeprefix("https://").rstrip("/")
        if tls := tls or (Tls() if address.startswith("https://") else None):
            credentials = grpc.ssl_channel_credentials(tls.authority, tls.key, tls.certificate)
            self.channel = library.secure_channel(target, credentials, _OPTIONS)
        else:
            self.channel = library.insecure_channel(target, _OPTIONS)
        self._metadata = () if token is None else (("authorization", f"Bearer {token.strip()}"),)
        self._methods = {
            method.name: (self.channel.stream_stream if method.client_streaming else self.channel.unary_unary)(
                f"/ken.v1.KenService/{method.name}",
                request_serializer=message_factory.GetMessageClass(method.input_type).SerializeToString,
                response_deserializer=message_factory.GetMessageClass(method.output_type).FromString,
            )
            for method in service_pb2.DESCRIPTOR.services_by_name["KenService"].methods
        }

    def call(self, method: str, request: object) -> Any:
        return self._methods[method](request, metadata=self._metadata)


def _translate(error: Any) -> KenError:
    for key, value in error.trailing_metadata() or ():
        for detail in status_pb2.Status.FromString(value).details if key == "grpc-status-details-bin" else ():
            if detail.Unpack(failure := Failure()):
                return KenError.of(failure)
    code = error.code().name
    return KenError(error.details() or code, "INTERNAL_TRANSPORT" if code == "INTERNAL" else code)


class Tries:
    """The tries at one call. The first names the game by its id, if that is known."""

    def __init__(self) -> None:
        self.with_rules = False
        self._pauses = iter(_PAUSES)

    def pause_after(self, error: grpc.RpcError | None) -> float:
        """The seconds to wait before the next try, or raises if there is to be none. `None` is a stream that ended."""
        failure = KenError("the stream has ended", "UNAVAILABLE") if error is None else _translate(error)
        if failure.reason == "GAME_NOT_CACHED" and not self.with_rules:
            self.with_rules = True
            return 0
        if failure.reason not in _PASSING or (pause := next(self._pauses, None)) is None:
            raise failure from error
        return pause
