from google.protobuf import duration_pb2 as _duration_pb2
from ken.v1 import diagnostic_pb2 as _diagnostic_pb2
from ken.v1 import evidence_pb2 as _evidence_pb2
from ken.v1 import game_pb2 as _game_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ProofVerdict(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PROOF_VERDICT_UNSPECIFIED: _ClassVar[ProofVerdict]
    PROOF_VERDICT_HOLDS: _ClassVar[ProofVerdict]
    PROOF_VERDICT_REFUTED: _ClassVar[ProofVerdict]
    PROOF_VERDICT_UNKNOWN: _ClassVar[ProofVerdict]

class Argument(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ARGUMENT_UNSPECIFIED: _ClassVar[Argument]
    ARGUMENT_BOUNDED: _ClassVar[Argument]
    ARGUMENT_EXHAUSTION: _ClassVar[Argument]
    ARGUMENT_INDUCTION: _ClassVar[Argument]
    ARGUMENT_CLOSURE: _ClassVar[Argument]

class Property(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PROPERTY_UNSPECIFIED: _ClassVar[Property]
    PROPERTY_PLAYABLE: _ClassVar[Property]
    PROPERTY_ENDS: _ClassVar[Property]
    PROPERTY_ONE_GOAL: _ClassVar[Property]
    PROPERTY_WINNABLE: _ClassVar[Property]
    PROPERTY_KNOWS_MOVES: _ClassVar[Property]
    PROPERTY_KNOWS_END: _ClassVar[Property]
    PROPERTY_KNOWS_RESULT: _ClassVar[Property]
PROOF_VERDICT_UNSPECIFIED: ProofVerdict
PROOF_VERDICT_HOLDS: ProofVerdict
PROOF_VERDICT_REFUTED: ProofVerdict
PROOF_VERDICT_UNKNOWN: ProofVerdict
ARGUMENT_UNSPECIFIED: Argument
ARGUMENT_BOUNDED: Argument
ARGUMENT_EXHAUSTION: Argument
ARGUMENT_INDUCTION: Argument
ARGUMENT_CLOSURE: Argument
PROPERTY_UNSPECIFIED: Property
PROPERTY_PLAYABLE: Property
PROPERTY_ENDS: Property
PROPERTY_ONE_GOAL: Property
PROPERTY_WINNABLE: Property
PROPERTY_KNOWS_MOVES: Property
PROPERTY_KNOWS_END: Property
PROPERTY_KNOWS_RESULT: Property

class ProveRequest(_message.Message):
    __slots__ = ("game", "limits", "formula", "depth", "engine", "certificate")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    DEPTH_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    CERTIFICATE_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    formula: str
    depth: int
    engine: _game_pb2.Engine
    certificate: bool
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., formula: _Optional[str] = ..., depth: _Optional[int] = ..., engine: _Optional[_Union[_game_pb2.Engine, str]] = ..., certificate: bool = ...) -> None: ...

class Counterexample(_message.Message):
    __slots__ = ("witness", "assignments")
    WITNESS_FIELD_NUMBER: _ClassVar[int]
    ASSIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    witness: _evidence_pb2.Witness
    assignments: _containers.RepeatedCompositeFieldContainer[_evidence_pb2.Assignment]
    def __init__(self, witness: _Optional[_Union[_evidence_pb2.Witness, _Mapping]] = ..., assignments: _Optional[_Iterable[_Union[_evidence_pb2.Assignment, _Mapping]]] = ...) -> None: ...

class Cnf(_message.Message):
    __slots__ = ("name", "dimacs", "map", "lrat")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DIMACS_FIELD_NUMBER: _ClassVar[int]
    MAP_FIELD_NUMBER: _ClassVar[int]
    LRAT_FIELD_NUMBER: _ClassVar[int]
    name: str
    dimacs: str
    map: str
    lrat: str
    def __init__(self, name: _Optional[str] = ..., dimacs: _Optional[str] = ..., map: _Optional[str] = ..., lrat: _Optional[str] = ...) -> None: ...

class ProveResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "verdict", "reading", "reason", "argument", "counterexample", "cleared_depth", "engine", "certificate")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    READING_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    ARGUMENT_FIELD_NUMBER: _ClassVar[int]
    COUNTEREXAMPLE_FIELD_NUMBER: _ClassVar[int]
    CLEARED_DEPTH_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    CERTIFICATE_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    verdict: ProofVerdict
    reading: str
    reason: str
    argument: Argument
    counterexample: Counterexample
    cleared_depth: int
    engine: _game_pb2.Engine
    certificate: _containers.RepeatedCompositeFieldContainer[Cnf]
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., verdict: _Optional[_Union[ProofVerdict, str]] = ..., reading: _Optional[str] = ..., reason: _Optional[str] = ..., argument: _Optional[_Union[Argument, str]] = ..., counterexample: _Optional[_Union[Counterexample, _Mapping]] = ..., cleared_depth: _Optional[int] = ..., engine: _Optional[_Union[_game_pb2.Engine, str]] = ..., certificate: _Optional[_Iterable[_Union[Cnf, _Mapping]]] = ...) -> None: ...

class WatchProofRequest(_message.Message):
    __slots__ = ("request",)
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    request: ProveRequest
    def __init__(self, request: _Optional[_Union[ProveRequest, _Mapping]] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("cleared_depth", "elapsed")
    CLEARED_DEPTH_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_FIELD_NUMBER: _ClassVar[int]
    cleared_depth: int
    elapsed: _duration_pb2.Duration
    def __init__(self, cleared_depth: _Optional[int] = ..., elapsed: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class WatchProofResponse(_message.Message):
    __slots__ = ("progress", "result")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    progress: Progress
    result: ProveResponse
    def __init__(self, progress: _Optional[_Union[Progress, _Mapping]] = ..., result: _Optional[_Union[ProveResponse, _Mapping]] = ...) -> None: ...

class LintGameRequest(_message.Message):
    __slots__ = ("game", "limits")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ...) -> None: ...

class Check(_message.Message):
    __slots__ = ("property", "role", "verdict", "formula", "reason", "witness", "unknown")
    PROPERTY_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    WITNESS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    property: Property
    role: str
    verdict: ProofVerdict
    formula: str
    reason: str
    witness: _evidence_pb2.Witness
    unknown: _diagnostic_pb2.Unknown
    def __init__(self, property: _Optional[_Union[Property, str]] = ..., role: _Optional[str] = ..., verdict: _Optional[_Union[ProofVerdict, str]] = ..., formula: _Optional[str] = ..., reason: _Optional[str] = ..., witness: _Optional[_Union[_evidence_pb2.Witness, _Mapping]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ...) -> None: ...

class LintGameResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "checks", "remarks", "remarks_cut_short")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    REMARKS_FIELD_NUMBER: _ClassVar[int]
    REMARKS_CUT_SHORT_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    checks: _containers.RepeatedCompositeFieldContainer[Check]
    remarks: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    remarks_cut_short: _diagnostic_pb2.Unknown
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., checks: _Optional[_Iterable[_Union[Check, _Mapping]]] = ..., remarks: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., remarks_cut_short: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ...) -> None: ...

class WatchLintRequest(_message.Message):
    __slots__ = ("request",)
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    request: LintGameRequest
    def __init__(self, request: _Optional[_Union[LintGameRequest, _Mapping]] = ...) -> None: ...

class LintProgress(_message.Message):
    __slots__ = ("checks",)
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    checks: _containers.RepeatedCompositeFieldContainer[Check]
    def __init__(self, checks: _Optional[_Iterable[_Union[Check, _Mapping]]] = ...) -> None: ...

class WatchLintResponse(_message.Message):
    __slots__ = ("progress", "result")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    progress: LintProgress
    result: LintGameResponse
    def __init__(self, progress: _Optional[_Union[LintProgress, _Mapping]] = ..., result: _Optional[_Union[LintGameResponse, _Mapping]] = ...) -> None: ...
