"""The two ways to get no yes or no: the call failed, or its verdict is neither."""

from collections.abc import Sequence
from typing import Self

from ken.v1.diagnostic_pb2 import Diagnostic, ErrorReason, Failure


class KenError(Exception):
    """A call failed. `reason` is such as "INVALID_FORMULA", or a gRPC code if the failure is not the service's."""

    def __init__(self, message: str, reason: str = "UNSPECIFIED", diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.reason = reason
        self.diagnostics = list(diagnostics)

    @classmethod
    def of(cls, failure: Failure) -> Self:
        name = ErrorReason.Name(failure.reason) if failure.reason in ErrorReason.values() else "UNSPECIFIED"
        return cls(failure.message, name.removeprefix("ERROR_REASON_"), failure.diagnostics)


class Undecided(Exception):
    """Something was needed that the answer does not have: a limit was hit, or the verdict is `depends`."""
