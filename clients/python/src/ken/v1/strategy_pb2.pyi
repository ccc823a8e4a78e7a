from ken.v1 import diagnostic_pb2 as _diagnostic_pb2
from ken.v1 import evidence_pb2 as _evidence_pb2
from ken.v1 import game_pb2 as _game_pb2
from ken.v1 import proof_pb2 as _proof_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RuleProperty(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RULE_PROPERTY_UNSPECIFIED: _ClassVar[RuleProperty]
    RULE_PROPERTY_VALID: _ClassVar[RuleProperty]
    RULE_PROPERTY_COMPLETE: _ClassVar[RuleProperty]
    RULE_PROPERTY_DETERMINISTIC: _ClassVar[RuleProperty]
    RULE_PROPERTY_FUNCTIONAL: _ClassVar[RuleProperty]
    RULE_PROPERTY_PLAYABLE: _ClassVar[RuleProperty]
RULE_PROPERTY_UNSPECIFIED: RuleProperty
RULE_PROPERTY_VALID: RuleProperty
RULE_PROPERTY_COMPLETE: RuleProperty
RULE_PROPERTY_DETERMINISTIC: RuleProperty
RULE_PROPERTY_FUNCTIONAL: RuleProperty
RULE_PROPERTY_PLAYABLE: RuleProperty

class RecommendMovesRequest(_message.Message):
    __slots__ = ("game", "limits", "follower", "situation")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    FOLLOWER_FIELD_NUMBER: _ClassVar[int]
    SITUATION_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    follower: _game_pb2.Follower
    situation: _game_pb2.Situation
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., follower: _Optional[_Union[_game_pb2.Follower, _Mapping]] = ..., situation: _Optional[_Union[_game_pb2.Situation, _Mapping]] = ...) -> None: ...

class RecommendMovesResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "is_turn", "moves", "perhaps")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    IS_TURN_FIELD_NUMBER: _ClassVar[int]
    MOVES_FIELD_NUMBER: _ClassVar[int]
    PERHAPS_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    is_turn: bool
    moves: _containers.RepeatedScalarFieldContainer[str]
    perhaps: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., is_turn: bool = ..., moves: _Optional[_Iterable[str]] = ..., perhaps: _Optional[_Iterable[str]] = ...) -> None: ...

class CheckStrategyRequest(_message.Message):
    __slots__ = ("game", "limits", "follower")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    FOLLOWER_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    follower: _game_pb2.Follower
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., follower: _Optional[_Union[_game_pb2.Follower, _Mapping]] = ...) -> None: ...

class RuleExample(_message.Message):
    __slots__ = ("play", "moves")
    PLAY_FIELD_NUMBER: _ClassVar[int]
    MOVES_FIELD_NUMBER: _ClassVar[int]
    play: _evidence_pb2.Play
    moves: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, play: _Optional[_Union[_evidence_pb2.Play, _Mapping]] = ..., moves: _Optional[_Iterable[str]] = ...) -> None: ...

class RuleCheck(_message.Message):
    __slots__ = ("property", "verdict", "examples", "unknown")
    PROPERTY_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    EXAMPLES_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    property: RuleProperty
    verdict: _proof_pb2.ProofVerdict
    examples: _containers.RepeatedCompositeFieldContainer[RuleExample]
    unknown: _diagnostic_pb2.Unknown
    def __init__(self, property: _Optional[_Union[RuleProperty, str]] = ..., verdict: _Optional[_Union[_proof_pb2.ProofVerdict, str]] = ..., examples: _Optional[_Iterable[_Union[RuleExample, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ...) -> None: ...

class StateMove(_message.Message):
    __slots__ = ("fluents", "move")
    FLUENTS_FIELD_NUMBER: _ClassVar[int]
    MOVE_FIELD_NUMBER: _ClassVar[int]
    fluents: _containers.RepeatedScalarFieldContainer[str]
    move: str
    def __init__(self, fluents: _Optional[_Iterable[str]] = ..., move: _Optional[str] = ...) -> None: ...

class CheckStrategyResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "checks", "pair_count", "pairs")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    PAIR_COUNT_FIELD_NUMBER: _ClassVar[int]
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    checks: _containers.RepeatedCompositeFieldContainer[RuleCheck]
    pair_count: int
    pairs: _containers.RepeatedCompositeFieldContainer[StateMove]
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., checks: _Optional[_Iterable[_Union[RuleCheck, _Mapping]]] = ..., pair_count: _Optional[int] = ..., pairs: _Optional[_Iterable[_Union[StateMove, _Mapping]]] = ...) -> None: ...

class ListOutcomesRequest(_message.Message):
    __slots__ = ("game", "limits", "situation")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    SITUATION_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    situation: _game_pb2.Situation
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., situation: _Optional[_Union[_game_pb2.Situation, _Mapping]] = ...) -> None: ...

class Goals(_message.Message):
    __slots__ = ("role", "values")
    ROLE_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    role: str
    values: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, role: _Optional[str] = ..., values: _Optional[_Iterable[str]] = ...) -> None: ...

class Ending(_message.Message):
    __slots__ = ("goals", "terminal", "plays", "example")
    GOALS_FIELD_NUMBER: _ClassVar[int]
    TERMINAL_FIELD_NUMBER: _ClassVar[int]
    PLAYS_FIELD_NUMBER: _ClassVar[int]
    EXAMPLE_FIELD_NUMBER: _ClassVar[int]
    goals: _containers.RepeatedCompositeFieldContainer[Goals]
    terminal: bool
    plays: str
    example: _evidence_pb2.Play
    def __init__(self, goals: _Optional[_Iterable[_Union[Goals, _Mapping]]] = ..., terminal: bool = ..., plays: _Optional[str] = ..., example: _Optional[_Union[_evidence_pb2.Play, _Mapping]] = ...) -> None: ...

class ListOutcomesResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "endings", "complete_plays")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    ENDINGS_FIELD_NUMBER: _ClassVar[int]
    COMPLETE_PLAYS_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    endings: _containers.RepeatedCompositeFieldContainer[Ending]
    complete_plays: str
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., endings: _Optional[_Iterable[_Union[Ending, _Mapping]]] = ..., complete_plays: _Optional[str] = ...) -> None: ...

class FindBestReplyRequest(_message.Message):
    __slots__ = ("game", "limits", "role", "after")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    role: str
    after: str
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., role: _Optional[str] = ..., after: _Optional[str] = ...) -> None: ...

class FindBestReplyResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "value", "strategy")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    value: str
    strategy: _evidence_pb2.StrategyTable
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., value: _Optional[str] = ..., strategy: _Optional[_Union[_evidence_pb2.StrategyTable, _Mapping]] = ...) -> None: ...
