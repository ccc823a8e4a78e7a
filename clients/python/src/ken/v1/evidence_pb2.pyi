from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class JointMove(_message.Message):
    __slots__ = ("moves",)
    MOVES_FIELD_NUMBER: _ClassVar[int]
    moves: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, moves: _Optional[_Iterable[str]] = ...) -> None: ...

class Play(_message.Message):
    __slots__ = ("after", "steps", "fluents", "weight")
    AFTER_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    FLUENTS_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    after: str
    steps: _containers.RepeatedCompositeFieldContainer[JointMove]
    fluents: _containers.RepeatedScalarFieldContainer[str]
    weight: float
    def __init__(self, after: _Optional[str] = ..., steps: _Optional[_Iterable[_Union[JointMove, _Mapping]]] = ..., fluents: _Optional[_Iterable[str]] = ..., weight: _Optional[float] = ...) -> None: ...

class Hop(_message.Message):
    __slots__ = ("roles", "play", "at", "shows")
    ROLES_FIELD_NUMBER: _ClassVar[int]
    PLAY_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    SHOWS_FIELD_NUMBER: _ClassVar[int]
    roles: _containers.RepeatedScalarFieldContainer[str]
    play: Play
    at: int
    shows: str
    def __init__(self, roles: _Optional[_Iterable[str]] = ..., play: _Optional[_Union[Play, _Mapping]] = ..., at: _Optional[int] = ..., shows: _Optional[str] = ...) -> None: ...

class Witness(_message.Message):
    __slots__ = ("holds", "play", "chain")
    HOLDS_FIELD_NUMBER: _ClassVar[int]
    PLAY_FIELD_NUMBER: _ClassVar[int]
    CHAIN_FIELD_NUMBER: _ClassVar[int]
    holds: bool
    play: Play
    chain: _containers.RepeatedCompositeFieldContainer[Hop]
    def __init__(self, holds: bool = ..., play: _Optional[_Union[Play, _Mapping]] = ..., chain: _Optional[_Iterable[_Union[Hop, _Mapping]]] = ...) -> None: ...

class Evidence(_message.Message):
    __slots__ = ("witnesses",)
    WITNESSES_FIELD_NUMBER: _ClassVar[int]
    witnesses: _containers.RepeatedCompositeFieldContainer[Witness]
    def __init__(self, witnesses: _Optional[_Iterable[_Union[Witness, _Mapping]]] = ...) -> None: ...

class Assignment(_message.Message):
    __slots__ = ("variable", "value")
    VARIABLE_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    variable: str
    value: str
    def __init__(self, variable: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...

class StrategyRow(_message.Message):
    __slots__ = ("role", "cue", "move")
    ROLE_FIELD_NUMBER: _ClassVar[int]
    CUE_FIELD_NUMBER: _ClassVar[int]
    MOVE_FIELD_NUMBER: _ClassVar[int]
    role: str
    cue: str
    move: str
    def __init__(self, role: _Optional[str] = ..., cue: _Optional[str] = ..., move: _Optional[str] = ...) -> None: ...

class StrategyTable(_message.Message):
    __slots__ = ("rows", "omitted_rows", "file")
    ROWS_FIELD_NUMBER: _ClassVar[int]
    OMITTED_ROWS_FIELD_NUMBER: _ClassVar[int]
    FILE_FIELD_NUMBER: _ClassVar[int]
    rows: _containers.RepeatedCompositeFieldContainer[StrategyRow]
    omitted_rows: int
    file: str
    def __init__(self, rows: _Optional[_Iterable[_Union[StrategyRow, _Mapping]]] = ..., omitted_rows: _Optional[int] = ..., file: _Optional[str] = ...) -> None: ...
