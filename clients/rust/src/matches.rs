//! Following a match. The client keeps the steps, so it can take the match up again on any replica.

use ken_proto as api;
use ken_proto::follow_match_request::Action;
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Response, Status, Streaming};

use crate::client::Stub;
use crate::retry::{Tries, within};
use crate::{Error, Game};

type Reply = api::FollowMatchResponse;

#[derive(Debug)]
struct Stream {
    requests: mpsc::UnboundedSender<api::FollowMatchRequest>,
    responses: Streaming<Reply>,
}

impl Stream {
    async fn next(&mut self) -> Result<Reply, Status> {
        self.responses
            .message()
            .await?
            .ok_or_else(|| Status::unavailable("the stream has ended"))
    }
}

/// A match that is being followed. If a response has `unknown` set, its message had no effect.
#[derive(Debug)]
pub struct Match {
    game: Game,
    role: String,
    steps: Vec<String>,
    standing: Vec<String>,
    standing_odds: Vec<api::OddsInMatch>,
    stream: Option<Stream>,
}

impl Game {
    /// Follows a match from its start: on a role's view, or without one as the referee. The first
    /// call opens the stream.
    pub fn follow(&self, role: Option<&str>) -> Match {
        Match {
            game: self.clone(),
            role: role.unwrap_or_default().into(),
            steps: Vec::new(),
            standing: Vec::new(),
            standing_odds: Vec::new(),
            stream: None,
        }
    }
}

impl Match {
    /// Adds a step, `mark(1,1) -> yourmove` for a role or a joint move for the referee, and answers
    /// the standing questions.
    pub async fn step(&mut self, step: &str) -> Result<Reply, Error> {
        let reply = self
            .send(Action::Step(api::AddSteps { steps: step.into() }))
            .await?;
        self.steps.extend(
            reply
                .unknown
                .is_none()
                .then(|| step.trim_end().trim_end_matches(';').to_owned()),
        );
        Ok(reply)
    }

    /// Replaces the questions that are answered after every step, and answers them.
    pub async fn stand(&mut self, formulas: &[&str]) -> Result<Reply, Error> {
        let formulas: Vec<_> = formulas.iter().map(|&formula| formula.to_owned()).collect();
        let reply = self
            .send(Action::Standing(api::SetStanding {
                formulas: formulas.clone(),
            }))
            .await?;
        if reply.unknown.is_none() {
            self.standing = formulas;
        }
        Ok(reply)
    }

    /// Replaces the odds that are given after every step, and gives them.
    pub async fn stand_odds(&mut self, formulas: &[&str]) -> Result<Reply, Error> {
        let questions: Vec<_> = formulas
            .iter()
            .map(|formula| self.odds_of(formula))
            .collect();
        let standing = api::SetStandingOdds {
            questions: questions.clone(),
        };
        let reply = self.send(Action::StandingOdds(standing)).await?;
        if reply.unknown.is_none() {
            self.standing_odds = questions;
        }
        Ok(reply)
    }

    /// The chance of a formula now, for each value of its free variables.
    pub async fn odds(&mut self, formula: &str) -> Result<api::GetOddsResponse, Error> {
        let mut reply = self.send(Action::Odds(self.odds_of(formula))).await?;
        let unknown = api::GetOddsResponse {
            unknown: reply.unknown,
            ..Default::default()
        };
        Ok(reply.odds.pop().unwrap_or(unknown))
    }

    fn odds_of(&self, formula: &str) -> api::OddsInMatch {
        api::OddsInMatch {
            formula: formula.into(),
            estimate: self.game.estimate.is_some(),
            seed: self.game.estimate.unwrap_or(0),
        }
    }

    /// Whether a formula holds now.
    pub async fn ask(&mut self, formula: &str) -> Result<api::AskResponse, Error> {
        let mut reply = self
            .send(Action::Ask(api::AskInMatch {
                formula: formula.into(),
            }))
            .await?;
        let unknown = api::AskResponse {
            verdict: api::Verdict::Unknown.into(),
            unknown: reply.unknown,
            ..Default::default()
        };
        Ok(reply.answers.pop().unwrap_or(unknown))
    }

    /// The moves that are known to be legal, and whether the game is over.
    pub async fn moves(&mut self) -> Result<Reply, Error> {
        self.send(Action::Moves(api::ListMoves {})).await
    }

    /// Plays that fit what has been seen, each as often as its odds say.
    pub async fn draw(&mut self, count: u32, seed: u64) -> Result<Reply, Error> {
        self.send(Action::Draw(api::DrawWorlds { count, seed }))
            .await
    }

    async fn send(&mut self, action: Action) -> Result<Reply, Error> {
        let mut tries = Tries::default();
        loop {
            // The stream is taken out meanwhile. If it breaks or the caller gives up, the next
            // message opens another.
            let mut stream = match self.stream.take() {
                Some(stream) => stream,
                None => match self.open().await? {
                    (started, _) if started.unknown.is_some() => return Ok(started),
                    (_, stream) => stream,
                },
            };
            // If the stream has ended, its status says why.
            let _ = stream.requests.send(api::FollowMatchRequest {
                action: Some(action.clone()),
            });
            let error = match within(self.game.deadline(), stream.next()).await {
                Ok(mut reply) => {
                    self.stream = Some(stream);
                    return reply
                        .failure
                        .take()
                        .map_or(Ok(reply), |failure| Err(Error::Failed(failure.into())));
                }
                Err(status) => Error::from(status),
            };
            if !tries.go_on(&error).await {
                return Err(error);
            }
        }
    }

    async fn open(&mut self) -> Result<(Reply, Stream), Error> {
        let limits = Some(self.game.limits);
        let role = self.role.clone();
        let steps = self.steps.join("; ");
        let standing = self.standing.clone();
        let start = api::StartMatch {
            game: None,
            limits,
            role,
            steps,
            standing,
            standing_odds: self.standing_odds.clone(),
        };
        let open = |mut stub: Stub, game| {
            let (requests, outgoing) = mpsc::unbounded_channel();
            let _ = requests.send(api::FollowMatchRequest {
                action: Some(Action::Start(api::StartMatch {
                    game,
                    ..start.clone()
                })),
            });
            async move {
                let mut stream = Stream {
                    requests,
                    responses: stub
                        .follow_match(UnboundedReceiverStream::new(outgoing))
                        .await?
                        .into_inner(),
                };
                Ok(Response::new((stream.next().await?, stream)))
            }
        };
        self.game
            .send(self.game.deadline(), open)
            .await
            .inspect(|(started, _)| self.game.note(started.game.as_ref()))
    }
}
