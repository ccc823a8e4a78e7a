from ken.v1 import diagnostic_pb2 as _diagnostic_pb2
from ken.v1 import evidence_pb2 as _evidence_pb2
from ken.v1 import game_pb2 as _game_pb2
from ken.v1 import question_pb2 as _question_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class StartMatch(_message.Message):
    __slots__ = ("game", "limits", "role", "steps", "standing", "standing_odds")
    GAME_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    STANDING_FIELD_NUMBER: _ClassVar[int]
    STANDING_ODDS_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.Game
    limits: _game_pb2.Limits
    role: str
    steps: str
    standing: _containers.RepeatedScalarFieldContainer[str]
    standing_odds: _containers.RepeatedCompositeFieldContainer[OddsInMatch]
    def __init__(self, game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., limits: _Optional[_Union[_game_pb2.Limits, _Mapping]] = ..., role: _Optional[str] = ..., steps: _Optional[str] = ..., standing: _Optional[_Iterable[str]] = ..., standing_odds: _Optional[_Iterable[_Union[OddsInMatch, _Mapping]]] = ...) -> None: ...

class AddSteps(_message.Message):
    __slots__ = ("steps",)
    STEPS_FIELD_NUMBER: _ClassVar[int]
    steps: str
    def __init__(self, steps: _Optional[str] = ...) -> None: ...

class AskInMatch(_message.Message):
    __slots__ = ("formula",)
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    formula: str
    def __init__(self, formula: _Optional[str] = ...) -> None: ...

class SetStanding(_message.Message):
    __slots__ = ("formulas",)
    FORMULAS_FIELD_NUMBER: _ClassVar[int]
    formulas: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, formulas: _Optional[_Iterable[str]] = ...) -> None: ...

class OddsInMatch(_message.Message):
    __slots__ = ("formula", "estimate", "seed")
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    formula: str
    estimate: bool
    seed: int
    def __init__(self, formula: _Optional[str] = ..., estimate: bool = ..., seed: _Optional[int] = ...) -> None: ...

class SetStandingOdds(_message.Message):
    __slots__ = ("questions",)
    QUESTIONS_FIELD_NUMBER: _ClassVar[int]
    questions: _containers.RepeatedCompositeFieldContainer[OddsInMatch]
    def __init__(self, questions: _Optional[_Iterable[_Union[OddsInMatch, _Mapping]]] = ...) -> None: ...

class ListMoves(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class DrawWorlds(_message.Message):
    __slots__ = ("count", "seed")
    COUNT_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    count: int
    seed: int
    def __init__(self, count: _Optional[int] = ..., seed: _Optional[int] = ...) -> None: ...

class FollowMatchRequest(_message.Message):
    __slots__ = ("start", "step", "ask", "standing", "moves", "draw", "odds", "standing_odds")
    START_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    ASK_FIELD_NUMBER: _ClassVar[int]
    STANDING_FIELD_NUMBER: _ClassVar[int]
    MOVES_FIELD_NUMBER: _ClassVar[int]
    DRAW_FIELD_NUMBER: _ClassVar[int]
    ODDS_FIELD_NUMBER: _ClassVar[int]
    STANDING_ODDS_FIELD_NUMBER: _ClassVar[int]
    start: StartMatch
    step: AddSteps
    ask: AskInMatch
    standing: SetStanding
    moves: ListMoves
    draw: DrawWorlds
    odds: OddsInMatch
    standing_odds: SetStandingOdds
    def __init__(self, start: _Optional[_Union[StartMatch, _Mapping]] = ..., step: _Optional[_Union[AddSteps, _Mapping]] = ..., ask: _Optional[_Union[AskInMatch, _Mapping]] = ..., standing: _Optional[_Union[SetStanding, _Mapping]] = ..., moves: _Optional[_Union[ListMoves, _Mapping]] = ..., draw: _Optional[_Union[DrawWorlds, _Mapping]] = ..., odds: _Optional[_Union[OddsInMatch, _Mapping]] = ..., standing_odds: _Optional[_Union[SetStandingOdds, _Mapping]] = ...) -> None: ...

class LegalMoves(_message.Message):
    __slots__ = ("role", "moves")
    ROLE_FIELD_NUMBER: _ClassVar[int]
    MOVES_FIELD_NUMBER: _ClassVar[int]
    role: str
    moves: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, role: _Optional[str] = ..., moves: _Optional[_Iterable[str]] = ...) -> None: ...

class FollowMatchResponse(_message.Message):
    __slots__ = ("game", "diagnostics", "unknown", "failure", "length", "answers", "legal", "terminal", "worlds", "exact", "odds")
    GAME_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    ANSWERS_FIELD_NUMBER: _ClassVar[int]
    LEGAL_FIELD_NUMBER: _ClassVar[int]
    TERMINAL_FIELD_NUMBER: _ClassVar[int]
    WORLDS_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    ODDS_FIELD_NUMBER: _ClassVar[int]
    game: _game_pb2.GameInfo
    diagnostics: _containers.RepeatedCompositeFieldContainer[_diagnostic_pb2.Diagnostic]
    unknown: _diagnostic_pb2.Unknown
    failure: _diagnostic_pb2.Failure
    length: int
    answers: _containers.RepeatedCompositeFieldContainer[_question_pb2.AskResponse]
    legal: _containers.RepeatedCompositeFieldContainer[LegalMoves]
    terminal: _question_pb2.Verdict
    worlds: _containers.RepeatedCompositeFieldContainer[_evidence_pb2.Play]
    exact: bool
    odds: _containers.RepeatedCompositeFieldContainer[_question_pb2.GetOddsResponse]
    def __init__(self, game: _Optional[_Union[_game_pb2.GameInfo, _Mapping]] = ..., diagnostics: _Optional[_Iterable[_Union[_diagnostic_pb2.Diagnostic, _Mapping]]] = ..., unknown: _Optional[_Union[_diagnostic_pb2.Unknown, _Mapping]] = ..., failure: _Optional[_Union[_diagnostic_pb2.Failure, _Mapping]] = ..., length: _Optional[int] = ..., answers: _Optional[_Iterable[_Union[_question_pb2.AskResponse, _Mapping]]] = ..., legal: _Optional[_Iterable[_Union[LegalMoves, _Mapping]]] = ..., terminal: _Optional[_Union[_question_pb2.Verdict, str]] = ..., worlds: _Optional[_Iterable[_Union[_evidence_pb2.Play, _Mapping]]] = ..., exact: bool = ..., odds: _Optional[_Iterable[_Union[_question_pb2.GetOddsResponse, _Mapping]]] = ...) -> None: ...
