//! From the arguments to a game on a service, and from the service's failures to problems.

use std::path::Path;

use ken_client::api::{self, Diagnostic, ErrorReason, GameResponse};
use ken_client::{Client, Error, Game};
use ken_server::{Config, Service};
use serde::Serialize;

use crate::arguments::{Conduct, Options};
use crate::diagnostics::Located;
use crate::files::read_file;
use crate::report::{Problem, Report, Status, json_of};

pub async fn client(options: &Options) -> Result<Client, Problem> {
    match &options.server {
        Some(url) => Ok(Client::connect_as(url, &crate::secrets::credentials(options)?).await?),
        None => Ok(Client::new(Service::new(Config::unlimited()).into_grpc())),
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error {
            Error::Failed(failure) => Self::Refused(
                failure.reason(),
                failure.message,
                Located {
                    diagnostics: failure.diagnostics,
                    ..Located::default()
                },
            ),
            Error::Address(_) | Error::Credentials(_) => Self::BadInput(error.to_string()),
            other => Self::Unavailable(other.to_string()),
        }
    }
}

/// A game that a command works on.
pub struct Session {
    pub game: Game,
    /// The game as the user named it.
    name: String,
    strategy_file: String,
}

impl Session {
    /// `path` is taken from `folder`. A file comes before a built-in game of the same name.
    pub fn find(
        client: &Client,
        folder: &Path,
        path: &Path,
        options: &Options,
    ) -> Result<Self, Problem> {
        let name = path.display().to_string();
        let file = folder.join(path);
        if path != "-" && !name.contains(['.', '/', '\\']) && (file.is_dir() || !file.exists()) {
            return Ok(Self::new(client.builtin(&name), name, options));
        }
        Ok(Self::new(
            client.game(read_file(&file)?),
            if file == *"-" {
                "<stdin>".into()
            } else {
                file.display().to_string()
            },
            options,
        ))
    }

    pub fn new(game: Game, name: String, options: &Options) -> Self {
        let has_integers = options.gdlz || name.to_lowercase().ends_with(".gdlz");
        let game = game
            .strict(options.strict)
            .memory(options.memory.unwrap_or(0) as u64);
        let game = if has_integers {
            game.dialect(api::Dialect::Gdlz)
        } else {
            game
        };
        Self {
            game: options.timeout.into_iter().fold(game, Game::timeout),
            name,
            strategy_file: "strategies".into(),
        }
    }

    pub async fn open(path: &Path, options: &Options) -> Result<Self, Problem> {
        Self::find(&client(options).await?, Path::new(""), path, options)
    }

    pub async fn conducted(
        path: &Path,
        conduct: Conduct,
        options: &Options,
    ) -> Result<Self, Problem> {
        Self::open(path, options).await?.under(conduct)
    }

    pub fn under(
        mut self,
        Conduct {
            follow,
            strategy_file,
            strategies,
        }: Conduct,
    ) -> Result<Self, Problem> {
        let strategies = strategies
            .map_or(api::Strategies::Unspecified, Into::into)
            .into();
        let mut conduct = api::Conduct {
            followers: follow,
            strategies,
            ..Default::default()
        };
        if let Some(path) = strategy_file {
            (conduct.strategy_file, self.strategy_file) =
                (read_file(&path)?, path.display().to_string());
            if conduct.strategy_file.is_empty() {
                return Err(Problem::BadInput(format!(
                    "{} is empty",
                    self.strategy_file
                )));
            }
        }
        Ok(Self {
            game: self.game.conduct(conduct),
            ..self
        })
    }

    pub fn locate(&self, diagnostics: &[Diagnostic]) -> Located {
        Located {
            file: self.name.clone(),
            strategies: self.strategy_file.clone(),
            diagnostics: diagnostics.to_vec(),
            ..Located::default()
        }
    }

    /// The report of a response, whose JSON is its fields.
    pub fn report(
        &self,
        response: &(impl GameResponse + Serialize),
        status: Status,
        text: String,
    ) -> Report {
        self.complete(Report::new(status, text, json_of(response)), response)
    }

    /// Adds the limit and the warnings of a response to a report.
    pub fn complete(&self, report: Report, response: &impl GameResponse) -> Report {
        report
            .or_unknown(response.limit())
            .with_diagnostics(&self.locate(response.warnings()))
    }

    /// Waits for a call. A failure carries only its first errors, so those of the rules are fetched
    /// in full.
    pub async fn finish<T>(
        &self,
        call: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Problem> {
        let mut failure = match call.await {
            Err(Error::Failed(failure)) => failure,
            other => return Ok(other?),
        };
        match failure.reason() {
            ErrorReason::InvalidRules if failure.omitted_diagnostics > 0 => {
                failure.diagnostics = self.game.check().await?.diagnostics
            }
            ErrorReason::UnknownBuiltin => {
                failure.message = failure
                    .message
                    .replace("there is no", "there is no file or")
            }
            _ => {}
        }
        Err(Problem::Refused(
            failure.reason(),
            failure.message.clone(),
            self.locate(&failure.diagnostics),
        ))
    }
}
