from ken.v1 import diagnostic_pb2 as _diagnostic_pb2
from ken.v1 import game_pb2 as _game_pb2
from ken.v1 import question_pb2 as _question_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CheckSceneRequest(_message.Message):
    __slots__ = ("scene", "limits")
    SCENE_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    scene: bytes
    limits: _game_pb2.Limits
    def __init__(self, scene: _Optional[bytes] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ...) -> None: ...

class CheckSceneResponse(_message.Message):
    __slots__ = ("answers", "diagnostics", "unknown")
    ANSWERS_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    answers: _containers.RepeatedCompositeFieldContainer[QueryAnswer]
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    def __init__(self, answers: _Optional[_Iterable[_Union[QueryAnswer, _Mapping]]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ...) -> None: ...

class QueryAnswer(_message.Message):
    __slots__ = ("query", "verdict", "counterexample", "states", "count", "unknown")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    COUNTEREXAMPLE_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    query: str
    verdict: _question_pb2.Verdict
    counterexample: SceneState
    states: _containers.RepeatedCompositeFieldContainer[SceneState]
    count: str
    unknown: _diagnostic_pb2.Unknown
    def __init__(self, query: _Optional[str] = ..., verdict: _Optional[_Union[_question_pb2.Verdict, str]] = ..., counterexample: _Optional[_Union[SceneState, _Mapping]] = ..., states: _Optional[_Iterable[_Union[SceneState, _Mapping]]] = ..., count: _Optional[str] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ...) -> None: ...

class SceneState(_message.Message):
    __slots__ = ("variables",)
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    variables: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, variables: _Optional[_Iterable[int]] = ...) -> None: ...
