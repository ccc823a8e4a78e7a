//! The one path from a request to its response: limits, the game, the work off the async threads.

use std::sync::Arc;
use std::time::Duration;

use ken_proto::game::Source;
use ken_proto::ken_service_server::KenServiceServer;
use ken_proto::{self as api, ErrorReason, Failure, GameResponse, Header};
use ken_prover::{Budget, Dialect, Game, Limit};
use prost::Message;
use tokio::sync::{Semaphore, watch};

use crate::batch::Batch;
use crate::cache::{Cache, Joined, id_of};
use crate::calls::{Call, Stop};
use crate::config::cores;
use crate::lanes::{Lanes, Ticket};
use crate::metrics::Metrics;
use crate::runners::Runners;
use crate::wire::too_many;
use crate::{Config, builtin, convert};

const DEFAULT_MEMORY: usize = 2 << 30;
pub(crate) const DEFAULT_TIME: Duration = Duration::from_secs(60);
/// A response of up to this many bytes is sent even if the memory is used up, since it may be the
/// one that says so.
const SMALL_RESPONSE: usize = 64 << 10;
/// Longer rules are hashed off the async threads.
const SHORT_RULES: usize = 64 << 10;

/// The service `ken.v1.KenService`. Clones share one cache and one queue.
#[derive(Clone)]
pub struct Service(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub config: Config,
    pub cache: Cache,
    pub lanes: Arc<Lanes>,
    runners: Runners,
    pub streams: Arc<Semaphore>,
    pub metrics: Metrics,
    /// Turns true when the server begins to stop.
    pub draining: watch::Sender<bool>,
    /// Each call has a clone while it is under way.
    pub under_way: Arc<()>,
}

/// What a request may spend. Dropping a call's future does not stop its blocking work, so dropping
/// this does.
pub(crate) struct Allowance {
    pub budget: Budget,
    pub ticket: Arc<Ticket>,
    runners: Runners,
}

impl Drop for Allowance {
    fn drop(&mut self) {
        self.budget.cancel();
    }
}

/// A compiled game, as a request has named it.
#[derive(Clone)]
pub(crate) struct Loaded {
    pub id: String,
    game: Arc<Game>,
    conduct: Arc<api::Conduct>,
    conducted: Option<Arc<Game>>,
    /// Whether the response is to have the warnings about the rules.
    pub warns: bool,
}

impl Loaded {
    fn new(id: String, game: Arc<Game>) -> Self {
        Self {
            id,
            game,
            conduct: Arc::default(),
            conducted: None,
            warns: true,
        }
    }

    /// For a part of a response that has the warnings already.
    fn silent(&self) -> Self {
        Self {
            warns: false,
            ..self.clone()
        }
    }

    /// The same game, with the parts of its conduct replaced that this one has.
    fn under(self, mut conduct: api::Conduct) -> Result<Self, Failure> {
        if conduct.strategy_file.is_empty() {
            conduct.strategy_file = self.conduct.strategy_file.clone();
        }
        if conduct.followers.is_empty() {
            conduct.followers = self.conduct.followers.clone();
        }
        if conduct.strategies == api::Strategies::Unspecified as i32 {
            conduct.strategies = self.conduct.strategies;
        }
        Ok(Self {
            conducted: Some(self.game.under(convert::conduct(conduct.clone())?).into()),
            conduct: conduct.into(),
            ..self
        })
    }

    /// As the request has it played.
    pub fn game(&self) -> Arc<Game> {
        self.conducted.as_ref().unwrap_or(&self.game).clone()
    }

    pub fn introduce(
        &self,
        Header {
            game: info,
            diagnostics,
            ..
        }: Header,
    ) {
        if self.warns
            && !diagnostics
                .iter()
                .any(|diagnostic| diagnostic.input() == api::Input::Rules)
        {
            diagnostics.splice(..0, convert::diagnostics(self.game.warnings()));
        }
        *info = Some(api::GameInfo {
            id: self.id.clone(),
            roles: self.game.roles(),
            moves_are_public: self.game.moves_are_public(),
            dialect: if self.game.dialect() == Dialect::Gdlz {
                api::Dialect::Gdlz
            } else {
                api::Dialect::Unspecified
            }
            .into(),
            uses_knowledge: self.game.uses_knowledge(),
        });
    }
}

pub(crate) fn invalid(message: impl Into<String>) -> Failure {
    Failure::new(ErrorReason::InvalidRequest, message)
}

pub(crate) fn crashed() -> Failure {
    Failure::new(ErrorReason::Internal, "the prover stopped unexpectedly")
}

impl Allowance {
    /// Does some work on a thread of its own, when the lanes have room for it. All that it
    /// allocates is charged.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
    ) -> Result<T, Stop> {
        let permit = self.ticket.admit().await?;
        let ticket = self.ticket.clone();
        let budget = self.budget.clone();
        let span = tracing::Span::current();
        let work = self
            .runners
            .run(move || span.in_scope(|| ticket.run(permit, || budget.metered(|| work(&budget)))));
        let (result, turned_away) = work.await.ok_or_else(crashed)?;
        turned_away.map_or(result, |failure| Err(failure.into()))
    }

    /// Waits for something for as long as there is time.
    async fn within_time<T>(&self, wait: impl Future<Output = Result<T, Stop>>) -> Result<T, Stop> {
        let mut wait = std::pin::pin!(wait);
        loop {
            if let Ok(result) =
                tokio::time::timeout(self.budget.remaining().map_err(Stop::Unknown)?, &mut wait)
                    .await
            {
                return result;
            }
        }
    }
}

impl Service {
    /// A service with an empty cache.
    pub fn new(config: Config) -> Self {
        Self(Arc::new(Shared {
            cache: Cache::new(config.cache_bytes),
            lanes: Lanes::new(&config).into(),
            streams: Semaphore::new(config.max_streams.min(Semaphore::MAX_PERMITS)).into(),
            runners: Runners::new(cores()),
            metrics: Metrics::new(),
            draining: watch::Sender::new(false),
            under_way: Arc::default(),
            config,
        }))
    }

    /// The service as one that speaks gRPC. A client can call it directly, with no network between.
    pub fn into_grpc(self) -> KenServiceServer<Self> {
        let limit = self.0.config.max_request_bytes();
        KenServiceServer::new(self).max_decoding_message_size(limit)
    }

    pub(crate) fn allowance(
        &self,
        limits: Option<api::Limits>,
        default_time: Duration,
    ) -> Result<Allowance, Failure> {
        self.allowance_in(None, limits, default_time)
    }

    /// The same for a part of a batch, if one is given.
    pub(crate) fn allowance_in(
        &self,
        batch: Option<&Batch>,
        limits: Option<api::Limits>,
        default_time: Duration,
    ) -> Result<Allowance, Failure> {
        let limits = limits.unwrap_or_default();
        let config = &self.0.config;
        let time = match limits.time {
            Some(time) if time.seconds < 0 || time.nanos < 0 => {
                return Err(invalid("`limits.time` is negative"));
            }
            Some(time) => {
                Duration::from_secs(time.seconds.unsigned_abs())
                    + Duration::from_nanos(time.nanos.unsigned_abs().into())
            }
            None => default_time,
        };
        let memory = if limits.memory_bytes == 0 {
            DEFAULT_MEMORY
        } else {
            usize::try_from(limits.memory_bytes).unwrap_or(usize::MAX)
        };
        let ticket = Ticket::new(&self.0.lanes, batch.map(|batch| batch.pool.clone()));
        let budget = Budget::hosted(
            Some(
                time.min(config.max_time)
                    .min(batch.map_or(Duration::MAX, Batch::time_left)),
            ),
            memory.min(config.max_memory),
            config.bounds,
            Some(ticket.clone()),
        );
        Ok(Allowance {
            budget,
            ticket,
            runners: self.0.runners.clone(),
        })
    }

    /// Fails if a request has more items of some kind than it may.
    pub(crate) fn check_count(&self, count: usize, items: &str) -> Result<(), Failure> {
        let most = self.0.config.max_batch;
        if count > most {
            Err(too_many(most, items))
        } else {
            Ok(())
        }
    }

    pub(crate) async fn load(
        &self,
        named: Option<api::Game>,
        allowance: &Allowance,
    ) -> Result<Loaded, Stop> {
        let api::Game {
            source,
            strict,
            mut conduct,
            dialect,
        } = named.unwrap_or_default();
        let loaded =
            match source.ok_or_else(|| invalid("`game` needs `rules`, `id` or `builtin`"))? {
                Source::Id(id) => {
                    let missing = || {
                        Failure::new(
                            ErrorReason::GameNotCached,
                            "this server does not have the game: send its rules",
                        )
                    };
                    let game = self.0.cache.get(&id).ok_or_else(missing)?;
                    Loaded {
                        warns: false,
                        ..Loaded::new(id, game)
                    }
                }
                Source::Builtin(name) => {
                    let (game, rules) = builtin::find(&name)?;
                    if !game.strategies.is_empty()
                        && conduct.get_or_insert_default().strategy_file.is_empty()
                    {
                        conduct.get_or_insert_default().strategy_file = game.strategies.into();
                    }
                    self.compile(
                        rules.as_bytes().to_vec(),
                        convert::dialect(game.dialect.into())?,
                        allowance,
                    )
                    .await?
                }
                Source::Rules(rules) => {
                    self.compile(rules, convert::dialect(dialect)?, allowance)
                        .await?
                }
            };
        if strict {
            loaded.game.check_strictly()?;
        }
        Ok(conduct.into_iter().try_fold(loaded, Loaded::under)?)
    }

    /// Requests for the same new game wait for one of them to compile it. If that one gives up, the
    /// next takes over.
    async fn compile(
        &self,
        rules: Vec<u8>,
        dialect: Dialect,
        allowance: &Allowance,
    ) -> Result<Loaded, Stop> {
        let (id, rules) = if rules.len() <= SHORT_RULES {
            (id_of(&rules, dialect), rules)
        } else {
            allowance
                .run(move |_| Ok((id_of(&rules, dialect), rules)))
                .await?
        };
        let Joined {
            compilation,
            is_begun,
        } = match self.0.cache.get_or_join(&id) {
            Ok(game) => return Ok(Loaded::new(id, game)),
            Err(joined) => joined,
        };
        let _place = is_begun.then(|| self.0.lanes.long.place()).transpose()?;
        let compile = async || {
            self.0.metrics.compilations.inc();
            match allowance
                .run(move |budget| Ok(Arc::new(Game::compile_as(&rules, dialect, budget)?)))
                .await
            {
                Ok(game) => Ok(Ok(game).inspect(|game| self.0.cache.keep(&id, game))),
                Err(Stop::Refused(faults)) => Ok(Err(faults)),
                Err(other) => Err(other),
            }
        };
        let game = allowance
            .within_time(compilation.get_or_try_init(compile))
            .await?
            .clone()
            .map_err(Stop::Refused)?;
        Ok(Loaded::new(id, game))
    }

    pub(crate) async fn call<C: Call>(&self, mut call: C) -> Result<C::Response, Failure> {
        let allowance = self.allowance(*call.limits_mut(), C::DEFAULT_TIME)?;
        self.call_on(&allowance, call, None).await
    }

    /// Answers a call. One that names no game is about `given`.
    pub(crate) async fn call_on<C: Call>(
        &self,
        allowance: &Allowance,
        mut call: C,
        given: Option<&Loaded>,
    ) -> Result<C::Response, Failure> {
        let loaded = match (call.game_mut().take(), given) {
            (None, Some(given)) => Ok(given.silent()),
            (
                Some(api::Game {
                    source: None,
                    conduct: Some(conduct),
                    ..
                }),
                Some(given),
            ) => Ok(given.silent().under(conduct)?),
            (named, _) => self.load(named, allowance).await,
        };
        call.check(&self.0.config)?;
        let (loaded, answer) = match loaded {
            Ok(loaded) => {
                let game = loaded.game();
                (
                    Some(loaded),
                    allowance
                        .run(move |budget| sendable(call.answer(&game, budget)?, budget))
                        .await,
                )
            }
            Err(stop) => (None, Err(stop)),
        };
        let mut response = match answer {
            Ok(response) => response,
            Err(Stop::Failed(failure)) => return Err(failure),
            Err(Stop::Refused(faults)) => return C::refused(&faults),
            Err(Stop::Unknown(limit)) => undecided::<C>(limit),
        };
        if let Some(loaded) = loaded {
            self.0.cache.keep(&loaded.id, &loaded.game);
            loaded.introduce(response.header_mut());
        }
        response
            .limit()
            .iter()
            .for_each(|unknown| self.0.metrics.count_unknown(unknown));
        Ok(response)
    }
}

pub(crate) fn undecided<C: Call>(limit: Limit) -> C::Response {
    let mut response = C::undecided();
    *response.header_mut().unknown = Some(convert::unknown(limit));
    response
}

/// Fails unless there is room to encode a response, in a buffer that grows by doubling.
pub(crate) fn sendable<T: Message>(response: T, budget: &Budget) -> Result<T, Stop> {
    let length = response.encoded_len();
    if length > SMALL_RESPONSE {
        budget.reserve(2 * length)?;
    }
    Ok(response)
}
