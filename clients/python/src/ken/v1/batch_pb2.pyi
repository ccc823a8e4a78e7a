from google.protobuf import duration_pb2 as _duration_pb2
from ken.v1 import diagnostic_pb2 as _diagnostic_pb2
from ken.v1 import game_pb2 as _game_pb2
from ken.v1 import proof_pb2 as _proof_pb2
from ken.v1 import question_pb2 as _question_pb2
from ken.v1 import regression_pb2 as _regression_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CaseOutcome(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CASE_OUTCOME_UNSPECIFIED: _ClassVar[CaseOutcome]
    CASE_OUTCOME_PASSED: _ClassVar[CaseOutcome]
    CASE_OUTCOME_FAILED: _ClassVar[CaseOutcome]
    CASE_OUTCOME_UNKNOWN: _ClassVar[CaseOutcome]
    CASE_OUTCOME_ERROR: _ClassVar[CaseOutcome]
    CASE_OUTCOME_RECORDED: _ClassVar[CaseOutcome]
CASE_OUTCOME_UNSPECIFIED: CaseOutcome
CASE_OUTCOME_PASSED: CaseOutcome
CASE_OUTCOME_FAILED: CaseOutcome
CASE_OUTCOME_UNKNOWN: CaseOutcome
CASE_OUTCOME_ERROR: CaseOutcome
CASE_OUTCOME_RECORDED: CaseOutcome

class Query(_message.Message):
    __slots__ = ("state", "count", "ask", "odds", "prove", "regress")
    STATE_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    ASK_FIELD_NUMBER: _ClassVar[int]
    ODDS_FIELD_NUMBER: _ClassVar[int]
    PROVE_FIELD_NUMBER: _ClassVar[int]
    REGRESS_FIELD_NUMBER: _ClassVar[int]
    state: _question_pb2.GetStateRequest
    count: _question_pb2.CountPlaysRequest
    ask: _question_pb2.AskRequest
    odds: _question_pb2.GetOddsRequest
    prove: _proof_pb2.ProveRequest
    regress: _regression_pb2.RegressRequest
    def __init__(self, state: _Optional[_Union[_question_pb2.GetStateRequest, _Mapping]] = ..., count: _Optional[_Union[_question_pb2.CountPlaysRequest, _Mapping]] = ..., ask: _Optional[_Union[_question_pb2.AskRequest, _Mapping]] = ..., odds: _Optional[_Union[_question_pb2.GetOddsRequest, _Mapping]] = ..., prove: _Optional[_Union[_proof_pb2.ProveRequest, _Mapping]] = ..., regress: _Optional[_Union[_regression_pb2.RegressRequest, _Mapping]] = ...) -> None: ...

class Reply(_message.Message):
    __slots__ = ("state", "count", "ask", "odds", "prove", "regress", "failure", "elapsed")
    STATE_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    ASK_FIELD_NUMBER: _ClassVar[int]
    ODDS_FIELD_NUMBER: _ClassVar[int]
    PROVE_FIELD_NUMBER: _ClassVar[int]
    REGRESS_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_FIELD_NUMBER: _ClassVar[int]
    state: _question_pb2.GetStateResponse
    count: _question_pb2.CountPlaysResponse
    ask: _question_pb2.AskResponse
    odds: _question_pb2.GetOddsResponse
    prove: _proof_pb2.ProveResponse
    regress: _regression_pb2.RegressResponse
    failure: _diagnostic_pb2.Failure
    elapsed: _duration_pb2.Duration
    def __init__(self, state: _Optional[_Union[_question_pb2.GetStateResponse, _Mapping]] = ..., count: _Optional[_Union[_question_pb2.CountPlaysResponse, _Mapping]] = ..., ask: _Optional[_Union[_question_pb2.AskResponse, _Mapping]] = ..., odds: _Optional[_Union[_question_pb2.GetOddsResponse, _Mapping]] = ..., prove: _Optional[_Union[_proof_pb2.ProveResponse, _Mapping]] = ..., regress: _Optional[_Union[_regression_pb2.RegressResponse, _Mapping]] = ..., failure: _Optional[_Union[_diagnostic_pb2.Failure, _Mapping]] = ..., elapsed: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class RunBatchRequest(_message.Message):
    __slots__ = ("game", "limits", "queries")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    QUERIES_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    queries: _containers.RepeatedCompositeFieldContainer[Query]
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., queries: _Optional[_Iterable[_Union[Query, _Mapping]]] = ...) -> None: ...

class RunBatchResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "replies")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    REPLIES_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    replies: _containers.RepeatedCompositeFieldContainer[Reply]
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., replies: _Optional[_Iterable[_Union[Reply, _Mapping]]] = ...) -> None: ...

class RunSuiteRequest(_message.Message):
    __slots__ = ("game", "limits", "suite", "engine", "record", "strategy_files")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    SUITE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    RECORD_FIELD_NUMBER: _ClassVar[int]
    STRATEGY_FILES_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    suite: bytes
    engine: _game_pb2.Engine
    record: bool
    strategy_files: _containers.RepeatedCompositeFieldContainer[NamedFile]
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., suite: _Optional[bytes] = ..., engine: _Optional[_Union[_game_pb2.Engine, str]] = ..., record: bool = ..., strategy_files: _Optional[_Iterable[_Union[NamedFile, _Mapping]]] = ...) -> None: ...

class NamedFile(_message.Message):
    __slots__ = ("path", "content")
    PATH_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    path: str
    content: bytes
    def __init__(self, path: _Optional[str] = ..., content: _Optional[bytes] = ...) -> None: ...

class Difference(_message.Message):
    __slots__ = ("key", "expected", "actual")
    KEY_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_FIELD_NUMBER: _ClassVar[int]
    ACTUAL_FIELD_NUMBER: _ClassVar[int]
    key: str
    expected: str
    actual: str
    def __init__(self, key: _Optional[str] = ..., expected: _Optional[str] = ..., actual: _Optional[str] = ...) -> None: ...

class CaseResult(_message.Message):
    __slots__ = ("kind", "number", "line", "title", "outcome", "differences", "reply")
    KIND_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    DIFFERENCES_FIELD_NUMBER: _ClassVar[int]
    REPLY_FIELD_NUMBER: _ClassVar[int]
    kind: str
    number: int
    line: int
    title: str
    outcome: CaseOutcome
    differences: _containers.RepeatedCompositeFieldContainer[Difference]
    reply: Reply
    def __init__(self, kind: _Optional[str] = ..., number: _Optional[int] = ..., line: _Optional[int] = ..., title: _Optional[str] = ..., outcome: _Optional[_Union[CaseOutcome, str]] = ..., differences: _Optional[_Iterable[_Union[Difference, _Mapping]]] = ..., reply: _Optional[_Union[Reply, _Mapping]] = ...) -> None: ...

class RunSuiteResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "cases", "passed", "recorded")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    PASSED_FIELD_NUMBER: _ClassVar[int]
    RECORDED_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    cases: _containers.RepeatedCompositeFieldContainer[CaseResult]
    passed: bool
    recorded: bytes
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., cases: _Optional[_Iterable[_Union[CaseResult, _Mapping]]] = ..., passed: bool = ..., recorded: _Optional[bytes] = ...) -> None: ...
