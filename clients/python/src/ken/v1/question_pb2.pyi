from ken.v1 import diagnostic_pb2 as _diagnostic_pb2
from ken.v1 import evidence_pb2 as _evidence_pb2
from ken.v1 import game_pb2 as _game_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Verdict(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    VERDICT_UNSPECIFIED: _ClassVar[Verdict]
    VERDICT_TRUE: _ClassVar[Verdict]
    VERDICT_FALSE: _ClassVar[Verdict]
    VERDICT_DEPENDS: _ClassVar[Verdict]
    VERDICT_UNKNOWN: _ClassVar[Verdict]
VERDICT_UNSPECIFIED: Verdict
VERDICT_TRUE: Verdict
VERDICT_FALSE: Verdict
VERDICT_DEPENDS: Verdict
VERDICT_UNKNOWN: Verdict

class GetStateRequest(_message.Message):
    __slots__ = ("game", "limits", "after")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    after: str
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., after: _Optional[str] = ...) -> None: ...

class RoleState(_message.Message):
    __slots__ = ("role", "legal", "percepts", "goals")
    ROLE_FIELD_NUMBER: _ClassVar[int]
    LEGAL_FIELD_NUMBER: _ClassVar[int]
    PERCEPTS_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    role: str
    legal: _containers.RepeatedScalarFieldContainer[str]
    percepts: _containers.RepeatedScalarFieldContainer[str]
    goals: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, role: _Optional[str] = ..., legal: _Optional[_Iterable[str]] = ..., percepts: _Optional[_Iterable[str]] = ..., goals: _Optional[_Iterable[str]] = ...) -> None: ...

class State(_message.Message):
    __slots__ = ("terminal", "fluents", "roles")
    TERMINAL_FIELD_NUMBER: _ClassVar[int]
    FLUENTS_FIELD_NUMBER: _ClassVar[int]
    ROLES_FIELD_NUMBER: _ClassVar[int]
    terminal: bool
    fluents: _containers.RepeatedScalarFieldContainer[str]
    roles: _containers.RepeatedCompositeFieldContainer[RoleState]
    def __init__(self, terminal: bool = ..., fluents: _Optional[_Iterable[str]] = ..., roles: _Optional[_Iterable[_Union[RoleState, _Mapping]]] = ...) -> None: ...

class GetStateResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "state")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    state: State
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., state: _Optional[_Union[State, _Mapping]] = ...) -> None: ...

class CountPlaysRequest(_message.Message):
    __slots__ = ("game", "limits", "depth")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    DEPTH_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    depth: int
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., depth: _Optional[int] = ...) -> None: ...

class InformationSets(_message.Message):
    __slots__ = ("role", "count")
    ROLE_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    role: str
    count: str
    def __init__(self, role: _Optional[str] = ..., count: _Optional[str] = ...) -> None: ...

class Counts(_message.Message):
    __slots__ = ("plays", "states", "information_sets")
    PLAYS_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    INFORMATION_SETS_FIELD_NUMBER: _ClassVar[int]
    plays: str
    states: str
    information_sets: _containers.RepeatedCompositeFieldContainer[InformationSets]
    def __init__(self, plays: _Optional[str] = ..., states: _Optional[str] = ..., information_sets: _Optional[_Iterable[_Union[InformationSets, _Mapping]]] = ...) -> None: ...

class CountPlaysResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "counts")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    counts: Counts
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., counts: _Optional[_Union[Counts, _Mapping]] = ...) -> None: ...

class AskRequest(_message.Message):
    __slots__ = ("game", "limits", "formula", "situation", "engine")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    SITUATION_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    formula: str
    situation: _game_pb2.Situation
    engine: _game_pb2.Engine
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., formula: _Optional[str] = ..., situation: _Optional[_Union[_game_pb2.Situation, _Mapping]] = ..., engine: _Optional[_Union[_game_pb2.Engine, str]] = ...) -> None: ...

class Binding(_message.Message):
    __slots__ = ("assignments", "verdict")
    ASSIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    assignments: _containers.RepeatedCompositeFieldContainer[_evidence_pb2.Assignment]
    verdict: Verdict
    def __init__(self, assignments: _Optional[_Iterable[_Union[_evidence_pb2.Assignment, _Mapping]]] = ..., verdict: _Optional[_Union[Verdict, str]] = ...) -> None: ...

class AskResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "verdict", "reading", "reason", "evidence", "bindings", "engine", "strategy")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    READING_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    EVIDENCE_FIELD_NUMBER: _ClassVar[int]
    BINDINGS_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    verdict: Verdict
    reading: str
    reason: str
    evidence: _evidence_pb2.Evidence
    bindings: _containers.RepeatedCompositeFieldContainer[Binding]
    engine: _game_pb2.Engine
    strategy: _evidence_pb2.StrategyTable
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., verdict: _Optional[_Union[Verdict, str]] = ..., reading: _Optional[str] = ..., reason: _Optional[str] = ..., evidence: _Optional[_Union[_evidence_pb2.Evidence, _Mapping]] = ..., bindings: _Optional[_Iterable[_Union[Binding, _Mapping]]] = ..., engine: _Optional[_Union[_game_pb2.Engine, str]] = ..., strategy: _Optional[_Union[_evidence_pb2.StrategyTable, _Mapping]] = ...) -> None: ...

class GetOddsRequest(_message.Message):
    __slots__ = ("game", "limits", "formula", "view", "estimate", "seed")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    VIEW_FIELD_NUMBER: _ClassVar[int]
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    formula: str
    view: _game_pb2.View
    estimate: bool
    seed: int
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., formula: _Optional[str] = ..., view: _Optional[_Union[_game_pb2.View, _Mapping]] = ..., estimate: bool = ..., seed: _Optional[int] = ...) -> None: ...

class Estimate(_message.Message):
    __slots__ = ("value", "low", "high", "samples")
    VALUE_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    value: float
    low: float
    high: float
    samples: int
    def __init__(self, value: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ..., samples: _Optional[int] = ...) -> None: ...

class Chance(_message.Message):
    __slots__ = ("values", "probability", "estimate")
    VALUES_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedCompositeFieldContainer[_evidence_pb2.Assignment]
    probability: str
    estimate: Estimate
    def __init__(self, values: _Optional[_Iterable[_Union[_evidence_pb2.Assignment, _Mapping]]] = ..., probability: _Optional[str] = ..., estimate: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...

class GetOddsResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "probability", "reading", "estimate", "variables", "odds")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    READING_FIELD_NUMBER: _ClassVar[int]
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    ODDS_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    probability: str
    reading: str
    estimate: Estimate
    variables: _containers.RepeatedScalarFieldContainer[str]
    odds: _containers.RepeatedCompositeFieldContainer[Chance]
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., probability: _Optional[str] = ..., reading: _Optional[str] = ..., estimate: _Optional[_Union[Estimate, _Mapping]] = ..., variables: _Optional[_Iterable[str]] = ..., odds: _Optional[_Iterable[_Union[Chance, _Mapping]]] = ...) -> None: ...

class DrawPlaysRequest(_message.Message):
    __slots__ = ("game", "limits", "view", "count", "seed")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    VIEW_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    view: _game_pb2.View
    count: int
    seed: int
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., view: _Optional[_Union[_game_pb2.View, _Mapping]] = ..., count: _Optional[int] = ..., seed: _Optional[int] = ...) -> None: ...

class DrawPlaysResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "worlds", "exact")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    WORLDS_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    worlds: _containers.RepeatedCompositeFieldContainer[_evidence_pb2.Play]
    exact: bool
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., worlds: _Optional[_Iterable[_Union[_evidence_pb2.Play, _Mapping]]] = ..., exact: bool = ...) -> None: ...
