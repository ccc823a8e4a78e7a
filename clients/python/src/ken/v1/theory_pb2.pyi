from ken.v1 import diagnostic_pb2 as _diagnostic_pb2
from ken.v1 import game_pb2 as _game_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class TheoryFormat(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    THEORY_FORMAT_UNSPECIFIED: _ClassVar[TheoryFormat]
    THEORY_FORMAT_LATEX: _ClassVar[TheoryFormat]
    THEORY_FORMAT_TPTP: _ClassVar[TheoryFormat]
    THEORY_FORMAT_SMT2: _ClassVar[TheoryFormat]

class AxiomKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    AXIOM_KIND_UNSPECIFIED: _ClassVar[AxiomKind]
    AXIOM_KIND_COMPOUND_ACTION: _ClassVar[AxiomKind]
    AXIOM_KIND_STATIC_RELATION: _ClassVar[AxiomKind]
    AXIOM_KIND_DERIVED_FLUENT: _ClassVar[AxiomKind]
    AXIOM_KIND_DERIVED_ACTION_PREDICATE: _ClassVar[AxiomKind]
    AXIOM_KIND_INITIAL_SITUATION: _ClassVar[AxiomKind]
    AXIOM_KIND_PRECONDITION: _ClassVar[AxiomKind]
    AXIOM_KIND_SUCCESSOR_STATE: _ClassVar[AxiomKind]
    AXIOM_KIND_KNOWLEDGE: _ClassVar[AxiomKind]
    AXIOM_KIND_STRATEGY: _ClassVar[AxiomKind]

class GameFormat(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    GAME_FORMAT_UNSPECIFIED: _ClassVar[GameFormat]
    GAME_FORMAT_KIF: _ClassVar[GameFormat]
    GAME_FORMAT_PROLOG: _ClassVar[GameFormat]
    GAME_FORMAT_ASP: _ClassVar[GameFormat]
    GAME_FORMAT_ISPL: _ClassVar[GameFormat]
    GAME_FORMAT_ATL: _ClassVar[GameFormat]
    GAME_FORMAT_ATL_STAR: _ClassVar[GameFormat]
    GAME_FORMAT_EFG: _ClassVar[GameFormat]
    GAME_FORMAT_DOT: _ClassVar[GameFormat]
    GAME_FORMAT_DOT_LOOK_ALIKE: _ClassVar[GameFormat]
    GAME_FORMAT_AIGER: _ClassVar[GameFormat]
THEORY_FORMAT_UNSPECIFIED: TheoryFormat
THEORY_FORMAT_LATEX: TheoryFormat
THEORY_FORMAT_TPTP: TheoryFormat
THEORY_FORMAT_SMT2: TheoryFormat
AXIOM_KIND_UNSPECIFIED: AxiomKind
AXIOM_KIND_COMPOUND_ACTION: AxiomKind
AXIOM_KIND_STATIC_RELATION: AxiomKind
AXIOM_KIND_DERIVED_FLUENT: AxiomKind
AXIOM_KIND_DERIVED_ACTION_PREDICATE: AxiomKind
AXIOM_KIND_INITIAL_SITUATION: AxiomKind
AXIOM_KIND_PRECONDITION: AxiomKind
AXIOM_KIND_SUCCESSOR_STATE: AxiomKind
AXIOM_KIND_KNOWLEDGE: AxiomKind
AXIOM_KIND_STRATEGY: AxiomKind
GAME_FORMAT_UNSPECIFIED: GameFormat
GAME_FORMAT_KIF: GameFormat
GAME_FORMAT_PROLOG: GameFormat
GAME_FORMAT_ASP: GameFormat
GAME_FORMAT_ISPL: GameFormat
GAME_FORMAT_ATL: GameFormat
GAME_FORMAT_ATL_STAR: GameFormat
GAME_FORMAT_EFG: GameFormat
GAME_FORMAT_DOT: GameFormat
GAME_FORMAT_DOT_LOOK_ALIKE: GameFormat
GAME_FORMAT_AIGER: GameFormat

class ListGamesRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class BuiltinGame(_message.Message):
    __slots__ = ("name", "summary", "rules", "strategies", "dialect")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    RULES_FIELD_NUMBER: _ClassVar[int]
    STRATEGIES_FIELD_NUMBER: _ClassVar[int]
    DIALECT_FIELD_NUMBER: _ClassVar[int]
    name: str
    summary: str
    rules: str
    strategies: str
    dialect: _game_pb2.Dialect
    def __init__(self, name: _Optional[str] = ..., summary: _Optional[str] = ..., rules: _Optional[str] = ..., strategies: _Optional[str] = ..., dialect: _Optional[_Union[_game_pb2.Dialect, str]] = ...) -> None: ...

class ListGamesResponse(_message.Message):
    __slots__ = ("games",)
    GAMES_FIELD_NUMBER: _ClassVar[int]
    games: _containers.RepeatedCompositeFieldContainer[BuiltinGame]
    def __init__(self, games: _Optional[_Iterable[_Union[BuiltinGame, _Mapping]]] = ...) -> None: ...

class CheckGameRequest(_message.Message):
    __slots__ = ("game", "limits")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ...) -> None: ...

class CheckGameResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "valid")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    VALID_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    valid: bool
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., valid: bool = ...) -> None: ...

class GetAxiomsRequest(_message.Message):
    __slots__ = ("game", "limits", "format", "depth", "conjecture")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    DEPTH_FIELD_NUMBER: _ClassVar[int]
    CONJECTURE_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    format: TheoryFormat
    depth: int
    conjecture: str
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., format: _Optional[_Union[TheoryFormat, str]] = ..., depth: _Optional[int] = ..., conjecture: _Optional[str] = ...) -> None: ...

class Axiom(_message.Message):
    __slots__ = ("kind", "subject", "equation", "recursive", "text")
    KIND_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    EQUATION_FIELD_NUMBER: _ClassVar[int]
    RECURSIVE_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    kind: AxiomKind
    subject: str
    equation: int
    recursive: bool
    text: str
    def __init__(self, kind: _Optional[_Union[AxiomKind, str]] = ..., subject: _Optional[str] = ..., equation: _Optional[int] = ..., recursive: bool = ..., text: _Optional[str] = ...) -> None: ...

class GetAxiomsResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "axioms", "document")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    AXIOMS_FIELD_NUMBER: _ClassVar[int]
    DOCUMENT_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    axioms: _containers.RepeatedCompositeFieldContainer[Axiom]
    document: str
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., axioms: _Optional[_Iterable[_Union[Axiom, _Mapping]]] = ..., document: _Optional[str] = ...) -> None: ...

class Bounds(_message.Message):
    __slots__ = ("low", "high")
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    low: int
    high: int
    def __init__(self, low: _Optional[int] = ..., high: _Optional[int] = ...) -> None: ...

class RulesSize(_message.Message):
    __slots__ = ("rules", "bytes")
    RULES_FIELD_NUMBER: _ClassVar[int]
    BYTES_FIELD_NUMBER: _ClassVar[int]
    rules: int
    bytes: int
    def __init__(self, rules: _Optional[int] = ..., bytes: _Optional[int] = ...) -> None: ...

class ExportGameRequest(_message.Message):
    __slots__ = ("game", "limits", "format", "depth", "formula", "bounds", "after")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    DEPTH_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    BOUNDS_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    format: GameFormat
    depth: int
    formula: str
    bounds: Bounds
    after: str
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., format: _Optional[_Union[GameFormat, str]] = ..., depth: _Optional[int] = ..., formula: _Optional[str] = ..., bounds: _Optional[_Union[Bounds, _Mapping]] = ..., after: _Optional[str] = ...) -> None: ...

class ExportGameResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "document", "original_size", "translated_size", "binary")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    DOCUMENT_FIELD_NUMBER: _ClassVar[int]
    ORIGINAL_SIZE_FIELD_NUMBER: _ClassVar[int]
    TRANSLATED_SIZE_FIELD_NUMBER: _ClassVar[int]
    BINARY_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    document: str
    original_size: RulesSize
    translated_size: RulesSize
    binary: bytes
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., document: _Optional[str] = ..., original_size: _Optional[_Union[RulesSize, _Mapping]] = ..., translated_size: _Optional[_Union[RulesSize, _Mapping]] = ..., binary: _Optional[bytes] = ...) -> None: ...

class ImportGameRequest(_message.Message):
    __slots__ = ("efg", "limits")
    EFG_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    efg: bytes
    limits: _game_pb2.Limits
    def __init__(self, efg: _Optional[bytes] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ...) -> None: ...

class ImportGameResponse(_message.Message):
    __slots__ = ("rules", "unknown")
    RULES_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    rules: str
    unknown: _diagnostic_pb2.Unknown
    def __init__(self, rules: _Optional[str] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ...) -> None: ...
