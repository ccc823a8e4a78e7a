from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Severity(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SEVERITY_UNSPECIFIED: _ClassVar[Severity]
    SEVERITY_ERROR: _ClassVar[Severity]
    SEVERITY_WARNING: _ClassVar[Severity]

class Input(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    INPUT_UNSPECIFIED: _ClassVar[Input]
    INPUT_RULES: _ClassVar[Input]
    INPUT_FORMULA: _ClassVar[Input]
    INPUT_MOVES: _ClassVar[Input]
    INPUT_VIEW: _ClassVar[Input]
    INPUT_ROLE: _ClassVar[Input]
    INPUT_SUITE: _ClassVar[Input]
    INPUT_STRATEGIES: _ClassVar[Input]
    INPUT_RULE: _ClassVar[Input]
    INPUT_TREE: _ClassVar[Input]
    INPUT_SCENE: _ClassVar[Input]

class ErrorReason(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ERROR_REASON_UNSPECIFIED: _ClassVar[ErrorReason]
    ERROR_REASON_INVALID_REQUEST: _ClassVar[ErrorReason]
    ERROR_REASON_INVALID_RULES: _ClassVar[ErrorReason]
    ERROR_REASON_INVALID_FORMULA: _ClassVar[ErrorReason]
    ERROR_REASON_INVALID_PLAY: _ClassVar[ErrorReason]
    ERROR_REASON_INVALID_VIEW: _ClassVar[ErrorReason]
    ERROR_REASON_GAME_NOT_CACHED: _ClassVar[ErrorReason]
    ERROR_REASON_UNKNOWN_BUILTIN: _ClassVar[ErrorReason]
    ERROR_REASON_INTERNAL: _ClassVar[ErrorReason]
    ERROR_REASON_INVALID_SUITE: _ClassVar[ErrorReason]
    ERROR_REASON_OVERLOADED: _ClassVar[ErrorReason]
    ERROR_REASON_UNAUTHENTICATED: _ClassVar[ErrorReason]
    ERROR_REASON_GONE: _ClassVar[ErrorReason]
    ERROR_REASON_DEADLINE_EXCEEDED: _ClassVar[ErrorReason]
    ERROR_REASON_INVALID_STRATEGY: _ClassVar[ErrorReason]
    ERROR_REASON_INVALID_TREE: _ClassVar[ErrorReason]
    ERROR_REASON_INVALID_SCENE: _ClassVar[ErrorReason]

class Limit(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    LIMIT_UNSPECIFIED: _ClassVar[Limit]
    LIMIT_TIME: _ClassVar[Limit]
    LIMIT_MEMORY: _ClassVar[Limit]
    LIMIT_CANCELLED: _ClassVar[Limit]
    LIMIT_EFFORT: _ClassVar[Limit]
    LIMIT_TERM_DEPTH: _ClassVar[Limit]
    LIMIT_GROUND_SIZE: _ClassVar[Limit]
    LIMIT_UNSUPPORTED: _ClassVar[Limit]
    LIMIT_FORMULA_SIZE: _ClassVar[Limit]
SEVERITY_UNSPECIFIED: Severity
SEVERITY_ERROR: Severity
SEVERITY_WARNING: Severity
INPUT_UNSPECIFIED: Input
INPUT_RULES: Input
INPUT_FORMULA: Input
INPUT_MOVES: Input
INPUT_VIEW: Input
INPUT_ROLE: Input
INPUT_SUITE: Input
INPUT_STRATEGIES: Input
INPUT_RULE: Input
INPUT_TREE: Input
INPUT_SCENE: Input
ERROR_REASON_UNSPECIFIED: ErrorReason
ERROR_REASON_INVALID_REQUEST: ErrorReason
ERROR_REASON_INVALID_RULES: ErrorReason
ERROR_REASON_INVALID_FORMULA: ErrorReason
ERROR_REASON_INVALID_PLAY: ErrorReason
ERROR_REASON_INVALID_VIEW: ErrorReason
ERROR_REASON_GAME_NOT_CACHED: ErrorReason
ERROR_REASON_UNKNOWN_BUILTIN: ErrorReason
ERROR_REASON_INTERNAL: ErrorReason
ERROR_REASON_INVALID_SUITE: ErrorReason
ERROR_REASON_OVERLOADED: ErrorReason
ERROR_REASON_UNAUTHENTICATED: ErrorReason
ERROR_REASON_GONE: ErrorReason
ERROR_REASON_DEADLINE_EXCEEDED: ErrorReason
ERROR_REASON_INVALID_STRATEGY: ErrorReason
ERROR_REASON_INVALID_TREE: ErrorReason
ERROR_REASON_INVALID_SCENE: ErrorReason
LIMIT_UNSPECIFIED: Limit
LIMIT_TIME: Limit
LIMIT_MEMORY: Limit
LIMIT_CANCELLED: Limit
LIMIT_EFFORT: Limit
LIMIT_TERM_DEPTH: Limit
LIMIT_GROUND_SIZE: Limit
LIMIT_UNSUPPORTED: Limit
LIMIT_FORMULA_SIZE: Limit

class Diagnostic(_message.Message):
    __slots__ = ("severity", "code", "message", "hint", "input", "line", "column", "excerpt", "underline_start", "underline_length")
    SEVERITY_FIELD_NUMBER: _ClassVar[int]
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    HINT_FIELD_NUMBER: _ClassVar[int]
    INPUT_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    EXCERPT_FIELD_NUMBER: _ClassVar[int]
    UNDERLINE_START_FIELD_NUMBER: _ClassVar[int]
    UNDERLINE_LENGTH_FIELD_NUMBER: _ClassVar[int]
    severity: Severity
    code: str
    message: str
    hint: str
    input: Input
    line: int
    column: int
    excerpt: str
    underline_start: int
    underline_length: int
    def __init__(self, severity: _Optional[_Union[Severity, str]] = ..., code: _Optional[str] = ..., message: _Optional[str] = ..., hint: _Optional[str] = ..., input: _Optional[_Union[Input, str]] = ..., line: _Optional[int] = ..., column: _Optional[int] = ..., excerpt: _Optional[str] = ..., underline_start: _Optional[int] = ..., underline_length: _Optional[int] = ...) -> None: ...

class Failure(_message.Message):
    __slots__ = ("reason", "message", "diagnostics", "omitted_diagnostics")
    REASON_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    OMITTED_DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    reason: ErrorReason
    message: str
    diagnostics: _containers.RepeatedCompositeFieldContainer[Diagnostic]
    omitted_diagnostics: int
    def __init__(self, reason: _Optional[_Union[ErrorReason, str]] = ..., message: _Optional[str] = ..., diagnostics: _Optional[_Iterable[_Union[Diagnostic, _Mapping]]] = ..., omitted_diagnostics: _Optional[int] = ...) -> None: ...

class Unknown(_message.Message):
    __slots__ = ("limit", "message", "flag")
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    FLAG_FIELD_NUMBER: _ClassVar[int]
    limit: Limit
    message: str
    flag: str
    def __init__(self, limit: _Optional[_Union[Limit, str]] = ..., message: _Optional[str] = ..., flag: _Optional[str] = ...) -> None: ...
