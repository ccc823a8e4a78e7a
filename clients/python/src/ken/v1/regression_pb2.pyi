from ken.v1 import diagnostic_pb2 as _diagnostic_pb2
from ken.v1 import game_pb2 as _game_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RegressRequest(_message.Message):
    __slots__ = ("game", "limits", "formula", "after", "from_start", "raw", "steps", "lifted")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    FROM_START_FIELD_NUMBER: _ClassVar[int]
    RAW_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    LIFTED_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    formula: str
    after: str
    from_start: bool
    raw: bool
    steps: bool
    lifted: bool
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., formula: _Optional[str] = ..., after: _Optional[str] = ..., from_start: bool = ..., raw: bool = ..., steps: bool = ..., lifted: bool = ...) -> None: ...

class DerivationStep(_message.Message):
    __slots__ = ("rule", "through", "part", "replacement")
    RULE_FIELD_NUMBER: _ClassVar[int]
    THROUGH_FIELD_NUMBER: _ClassVar[int]
    PART_FIELD_NUMBER: _ClassVar[int]
    REPLACEMENT_FIELD_NUMBER: _ClassVar[int]
    rule: str
    through: str
    part: str
    replacement: str
    def __init__(self, rule: _Optional[str] = ..., through: _Optional[str] = ..., part: _Optional[str] = ..., replacement: _Optional[str] = ...) -> None: ...

class RegressResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "formula", "size", "reading", "moves", "cut_short", "steps", "omitted_steps")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    READING_FIELD_NUMBER: _ClassVar[int]
    MOVES_FIELD_NUMBER: _ClassVar[int]
    CUT_SHORT_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    OMITTED_STEPS_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    formula: str
    size: int
    reading: str
    moves: str
    cut_short: bool
    steps: _containers.RepeatedCompositeFieldContainer[DerivationStep]
    omitted_steps: int
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., formula: _Optional[str] = ..., size: _Optional[int] = ..., reading: _Optional[str] = ..., moves: _Optional[str] = ..., cut_short: bool = ..., steps: _Optional[_Iterable[_Union[DerivationStep, _Mapping]]] = ..., omitted_steps: _Optional[int] = ...) -> None: ...
