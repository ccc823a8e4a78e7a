//! FollowMatch. A match's solvers live on a thread of its own, which takes a seat in the lanes for each message.

use std::sync::mpsc;

use ken_proto::follow_match_request::Action;
use ken_proto::{self as api, ErrorReason, Failure};
use ken_prover::{Budget, Game, Match};
use prost::Message;
use tokio::sync::mpsc::Sender;
use tokio::sync::{OwnedSemaphorePermit, oneshot};
use tonic::{Status, Streaming};

use crate::batch::{MAX_RESPONSE_BYTES, too_much_to_say};
use crate::calls::{Envelope, Stop};
use crate::lanes::{Seat, Ticket};
use crate::service::{Allowance, DEFAULT_TIME, crashed, invalid, undecided};
use crate::{Service, convert};

type Response = api::FollowMatchResponse;

/// Formulas and terms are walked by recursion, to a bounded depth.
const STACK_BYTES: usize = 8 << 20;

struct Job {
    action: Action,
    seat: Seat,
    reply: oneshot::Sender<Response>,
}

struct Follower<'m, 'a, 'g> {
    game: &'m mut Match<'a, 'g>,
    standing: Vec<String>,
}

/// Collects the items of a response, as long as they are not too large together.
fn gather<T: Message>(items: impl Iterator<Item = Result<T, Stop>>) -> Result<Vec<T>, Stop> {
    let mut bytes = 0;
    let counted = |item: Result<T, Stop>| {
        bytes += item.as_ref().map_or(0, T::encoded_len);
        if bytes > MAX_RESPONSE_BYTES { Err(too_much_to_say().into()) } else { item }
    };
    items.map(counted).collect()
}

impl Follower<'_, '_, '_> {
    /// The change is made by now, so nothing that goes wrong here may look like a rejection.
    fn answer_standing(&mut self) -> Response {
        let mut bytes = 0;
        let answer = |formula: &String| {
            let answer = if bytes > MAX_RESPONSE_BYTES {
                Err(too_much_to_say().into())
            } else {
                self.game.ask(formula).map_err(Stop::from)
            };
            let answer = answer.map(convert::answer).unwrap_or_else(|stop| match stop.into_limit() {
                Ok(limit) => undecided::<api::AskRequest>(limit),
                Err(Failure { message, .. }) => api::AskResponse {
                    verdict: api::Verdict::Unknown.into(),
                    unknown: Some(api::Unknown { message, ..Default::default() }),
                    ..Default::default()
                },
            });
            bytes += answer.encoded_len();
            answer
        };
        Response { answers: self.standing.iter().map(answer).collect(), ..Default::default() }
    }

    fn set_standing(&mut self, formulas: Vec<String>) -> Result<(), Stop> {
        formulas.iter().try_for_each(|formula| self.game.check(formula).map(drop))?;
        self.standing = formulas;
        Ok(())
    }

    fn act(&mut self, action: Action) -> Result<Response, Stop> {
        match action {
            Action::Start(start) => {
                self.set_standing(start.standing).and_then(|()| Ok(self.game.step(&start.steps)?))?
            }
            Action::Step(step) if step.steps.trim().is_empty() => Err(invalid("the step is empty"))?,
            Action::Step(step) => self.game.step(&step.steps)?,
            Action::Standing(standing) => self.set_standing(standing.formulas)?,
            Action::Ask(ask) => {
                return Ok(Response {
                    answers: vec![convert::answer(self.game.ask(&ask.formula)?)],
                    ..Default::default()
                });
            }
            Action::Moves(_) => {
                let moves = self.game.moves()?;
                let legal = moves.legal.into_iter().map(|(role, moves)| api::LegalMoves { role, moves }).collect();
                return Ok(Response { legal, terminal: convert::verdict(moves.terminal).into(), ..Default::default() });
            }
            Action::Draw(api::DrawWorlds { count, seed }) => {
                let worlds = gather((0..count).map(|number| Ok(convert::play(self.game.draw(seed, number.into())?))))?;
                return Ok(Response { worlds, ..Default::default() });
            }
        }
        Ok(self.answer_standing())
    }
}

fn rejection(stop: Stop) -> Response {
    match stop.into_limit() {
        Ok(limit) => Response { unknown: Some(convert::unknown(limit)), ..Default::default() },
        Err(failure) => Response { failure: Some(failure), ..Default::default() },
    }
}

/// The match's thread. It ends when no more jobs can come.
fn work(game: &Game, role: Option<&str>, budget: &Budget, ticket: &Ticket, jobs: &mpsc::Receiver<Job>) {
    let followed = game.follow(role, budget, |game| {
        let mut follower = Follower { game, standing: Vec::new() };
        for Job { action, seat, reply } in jobs {
            let response = match ticket.run(seat, || follower.act(action)) {
                (Ok(response), _) => response,
                (Err(stop), turned_away) => rejection(turned_away.map_or(stop, Stop::from)),
            };
            // If the client has gone, no one is left to tell.
            let _ = reply.send(Response { length: convert::number(follower.game.length()), ..response });
        }
    });
    if let (Err(error), Ok(start)) = (followed, jobs.recv()) {
        let _ = start.reply.send(rejection(error.into()));
    }
}

/// The async side of a match.
struct Followed {
    allowance: Allowance,
    jobs: mpsc::Sender<Job>,
    length: u32,
}

impl Followed {
    async fn act(&mut self, action: Action, service: &Service) -> Result<Response, Failure> {
        let items = match &action {
            Action::Start(api::StartMatch { standing: formulas, .. })
            | Action::Standing(api::SetStanding { formulas }) => {
                service.check_count(formulas.len(), "standing questions")
            }
            Action::Draw(draw) => service.check_count(draw.count as usize, "worlds to draw"),
            _ => Ok(()),
        };
        let seat = match items.and(self.allowance.ticket.board().await) {
            Ok(seat) => seat,
            Err(failure) => return Ok(self.reject(failure)),
        };
        let (reply, response) = oneshot::channel();
        self.jobs.send(Job { action, seat, reply }).map_err(|_| crashed())?;
        let response = response.await.map_err(|_| crashed())?;
        let unknowns = response.answers.iter().flat_map(|answer| &answer.unknown).chain(&response.unknown);
        unknowns.for_each(|unknown| service.0.metrics.count_unknown(unknown));
        self.length = response.length;
        Ok(response)
    }

    fn reject(&self, failure: Failure) -> Response {
        Response { length: self.length, ..rejection(failure.into()) }
    }
}

impl Service {
    pub(crate) fn place_for_stream(&self) -> Result<OwnedSemaphorePermit, Failure> {
        let message =
            || format!("{} matches are being followed already (ken serve --max-streams)", self.0.config.max_streams);
        self.0.streams.clone().try_acquire_owned().map_err(|_| Failure::new(ErrorReason::Overloaded, message()))
    }

    /// `None` when the client has no more to say.
    async fn next_action(
        &self,
        requests: &mut Streaming<api::FollowMatchRequest>,
    ) -> Result<Option<Option<Action>>, Status> {
        let (mut draining, gone) =
            (self.0.draining.subscribe(), |why: &str| Err(Failure::new(ErrorReason::Gone, why).into()));
        tokio::select! {
            biased;
            _ = draining.wait_for(|&draining| draining) => gone("the server is stopping"),
            request = requests.message() => Ok(request?.map(|request| request.action)),
            () = tokio::time::sleep(self.0.config.max_idle) => gone("the stream has been idle for too long (ken serve --max-idle)"),
        }
    }

    async fn start(
        &self,
        mut start: api::StartMatch,
        place: OwnedSemaphorePermit,
    ) -> Result<(Response, Option<Followed>), Failure> {
        let (named, limits) = start.envelope();
        let allowance = self.allowance(*limits, DEFAULT_TIME)?;
        let loaded = match self.load(named.take(), &allowance).await {
            Ok(loaded) => loaded,
            Err(stop) => return Ok((rejection(Stop::Unknown(stop.into_limit()?)), None)),
        };
        let (game, role, (jobs, inbox)) = (loaded.game(), start.role.clone(), mpsc::channel());
        let (budget, ticket, span) = (allowance.budget.clone(), allowance.ticket.clone(), tracing::Span::current());
        let thread = std::thread::Builder::new().name("match".into()).stack_size(STACK_BYTES).spawn(move || {
            span.in_scope(|| work(&game, Some(&*role).filter(|role| !role.is_empty()), &budget, &ticket, &inbox));
            drop(place);
        });
        thread.map_err(|error| Failure::new(ErrorReason::Overloaded, format!("no thread can be started: {error}")))?;
        let mut followed = Followed { allowance, jobs, length: 0 };
        let mut response = followed.act(Action::Start(start), self).await?;
        loaded.introduce(api::StartMatch::header(&mut response));
        let followed = response.unknown.is_none().then_some(followed);
        response.failure.take().map_or(Ok((response, followed)), Err)
    }

    pub(crate) async fn follow(
        &self,
        mut requests: Streaming<api::FollowMatchRequest>,
        responses: &Sender<Result<Response, Status>>,
        place: OwnedSemaphorePermit,
    ) -> Result<(), Status> {
        let Some(Some(Action::Start(start))) = self.next_action(&mut requests).await? else {
            return Err(invalid("the first message must be `start`").into());
        };
        let (mut response, mut followed) = self.start(start, place).await?;
        // A client that does not read is as idle as one that does not write.
        while responses.send_timeout(Ok(response), self.0.config.max_idle).await.is_ok()
            && let Some(followed) = &mut followed
            && let Some(action) = self.next_action(&mut requests).await?
        {
            followed.allowance.budget.renew();
            response = match action {
                None => followed.reject(invalid("the message is empty, or of a kind that this server does not have")),
                Some(Action::Start(_)) => followed.reject(invalid("the match has been started already")),
                Some(action) => followed.act(action, self).await?,
            };
        }
        Ok(())
    }
}
