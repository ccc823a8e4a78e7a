from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Dialect(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DIALECT_UNSPECIFIED: _ClassVar[Dialect]
    DIALECT_GDLZ: _ClassVar[Dialect]

class Strategies(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STRATEGIES_UNSPECIFIED: _ClassVar[Strategies]
    STRATEGIES_RECALL: _ClassVar[Strategies]
    STRATEGIES_MEMORYLESS: _ClassVar[Strategies]
    STRATEGIES_PERFECT: _ClassVar[Strategies]

class Engine(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ENGINE_UNSPECIFIED: _ClassVar[Engine]
    ENGINE_WORLDS: _ClassVar[Engine]
    ENGINE_SAT: _ClassVar[Engine]
    ENGINE_REGRESSION: _ClassVar[Engine]
    ENGINE_STRATEGY: _ClassVar[Engine]
    ENGINE_STRUCTURES: _ClassVar[Engine]
    ENGINE_IC3: _ClassVar[Engine]
DIALECT_UNSPECIFIED: Dialect
DIALECT_GDLZ: Dialect
STRATEGIES_UNSPECIFIED: Strategies
STRATEGIES_RECALL: Strategies
STRATEGIES_MEMORYLESS: Strategies
STRATEGIES_PERFECT: Strategies
ENGINE_UNSPECIFIED: Engine
ENGINE_WORLDS: Engine
ENGINE_SAT: Engine
ENGINE_REGRESSION: Engine
ENGINE_STRATEGY: Engine
ENGINE_STRUCTURES: Engine
ENGINE_IC3: Engine

class Game(_message.Message):
    __slots__ = ("rules", "id", "builtin", "strict", "conduct", "dialect")
    RULES_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    BUILTIN_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    CONDUCT_FIELD_NUMBER: _ClassVar[int]
    DIALECT_FIELD_NUMBER: _ClassVar[int]
    rules: bytes
    id: str
    builtin: str
    strict: bool
    conduct: Conduct
    dialect: Dialect
    def __init__(self, rules: _Optional[bytes] = ..., id: _Optional[str] = ..., builtin: _Optional[str] = ..., strict: bool = ..., conduct: _Optional[_Union[Conduct, _Mapping]] = ..., dialect: _Optional[_Union[Dialect, str]] = ...) -> None: ...

class Follower(_message.Message):
    __slots__ = ("role", "rule")
    ROLE_FIELD_NUMBER: _ClassVar[int]
    RULE_FIELD_NUMBER: _ClassVar[int]
    role: str
    rule: str
    def __init__(self, role: _Optional[str] = ..., rule: _Optional[str] = ...) -> None: ...

class Conduct(_message.Message):
    __slots__ = ("strategy_file", "followers", "strategies")
    STRATEGY_FILE_FIELD_NUMBER: _ClassVar[int]
    FOLLOWERS_FIELD_NUMBER: _ClassVar[int]
    STRATEGIES_FIELD_NUMBER: _ClassVar[int]
    strategy_file: bytes
    followers: _containers.RepeatedCompositeFieldContainer[Follower]
    strategies: Strategies
    def __init__(self, strategy_file: _Optional[bytes] = ..., followers: _Optional[_Iterable[_Union[Follower, _Mapping]]] = ..., strategies: _Optional[_Union[Strategies, str]] = ...) -> None: ...

class GameInfo(_message.Message):
    __slots__ = ("id", "roles", "moves_are_public", "dialect", "uses_knowledge")
    ID_FIELD_NUMBER: _ClassVar[int]
    ROLES_FIELD_NUMBER: _ClassVar[int]
    MOVES_ARE_PUBLIC_FIELD_NUMBER: _ClassVar[int]
    DIALECT_FIELD_NUMBER: _ClassVar[int]
    USES_KNOWLEDGE_FIELD_NUMBER: _ClassVar[int]
    id: str
    roles: _containers.RepeatedScalarFieldContainer[str]
    moves_are_public: bool
    dialect: Dialect
    uses_knowledge: bool
    def __init__(self, id: _Optional[str] = ..., roles: _Optional[_Iterable[str]] = ..., moves_are_public: bool = ..., dialect: _Optional[_Union[Dialect, str]] = ..., uses_knowledge: bool = ...) -> None: ...

class Limits(_message.Message):
    __slots__ = ("time", "memory_bytes")
    TIME_FIELD_NUMBER: _ClassVar[int]
    MEMORY_BYTES_FIELD_NUMBER: _ClassVar[int]
    time: _duration_pb2.Duration
    memory_bytes: int
    def __init__(self, time: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., memory_bytes: _Optional[int] = ...) -> None: ...

class Situation(_message.Message):
    __slots__ = ("after", "view")
    AFTER_FIELD_NUMBER: _ClassVar[int]
    VIEW_FIELD_NUMBER: _ClassVar[int]
    after: str
    view: View
    def __init__(self, after: _Optional[str] = ..., view: _Optional[_Union[View, _Mapping]] = ...) -> None: ...

class View(_message.Message):
    __slots__ = ("role", "steps")
    ROLE_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    role: str
    steps: str
    def __init__(self, role: _Optional[str] = ..., steps: _Optional[str] = ...) -> None: ...
