//! From the arguments to a game on a service, and from the service's failures to problems.

use std::io::Read;
use std::path::Path;

use ken_client::api::{Diagnostic, ErrorReason};
use ken_client::{Client, Error, Game};
use ken_server::{Config, Service};

use crate::arguments::Options;
use crate::diagnostics::Located;
use crate::report::Problem;

/// The service's limit on rules. Reading stops just past it, so that an endless input is refused too.
const MAX_RULES: u64 = 8 << 20;

pub async fn client(options: &Options) -> Result<Client, Problem> {
    match &options.server {
        Some(url) => Ok(Client::connect(url).await?),
        None => Ok(Client::new(Service::new(Config::unlimited()).into_grpc())),
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error {
            Error::Failed(failure) => Self::Refused(failure.reason(), failure.message, Located::default()),
            Error::Address(_) => Self::BadInput(error.to_string()),
            other => Self::Unavailable(other.to_string()),
        }
    }
}

/// A game that a command works on.
pub struct Session {
    pub game: Game,
    /// The game as the user named it.
    name: String,
}

fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    let input: Box<dyn Read> =
        if path == "-" { Box::new(std::io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
    let mut rules = Vec::new();
    input.take(MAX_RULES + 1).read_to_end(&mut rules)?;
    Ok(rules)
}

impl Session {
    /// A file comes before a built-in game of the same name.
    pub fn new(client: &Client, path: &Path, options: &Options) -> Result<Self, Problem> {
        let name = if path == "-" { "<stdin>".into() } else { path.display().to_string() };
        let is_bare_name = path != "-" && !name.contains(['.', '/', '\\']) && (path.is_dir() || !path.exists());
        let mut game = if is_bare_name {
            client.builtin(&name)
        } else {
            client.game(read(path).map_err(|error| Problem::BadInput(format!("cannot read {name}: {error}")))?)
        };
        game = game.strict(options.strict).memory(options.memory.unwrap_or(0) as u64);
        Ok(Self { game: options.timeout.into_iter().fold(game, Game::timeout), name })
    }

    pub async fn open(path: &Path, options: &Options) -> Result<Self, Problem> {
        Self::new(&client(options).await?, path, options)
    }

    pub fn locate(&self, diagnostics: &[Diagnostic]) -> Located {
        Located { file: self.name.clone(), diagnostics: diagnostics.to_vec() }
    }

    /// Waits for a call. A failure carries only its first errors, so those of the rules are fetched in full.
    pub async fn finish<T>(&self, call: impl Future<Output = Result<T, Error>>) -> Result<T, Problem> {
        let mut failure = match call.await {
            Err(Error::Failed(failure)) => failure,
            other => return Ok(other?),
        };
        match failure.reason() {
            ErrorReason::InvalidRules if failure.omitted_diagnostics > 0 => {
                failure.diagnostics = self.game.check().await?.diagnostics
            }
            ErrorReason::UnknownBuiltin => {
                failure.message = failure.message.replace("there is no", "there is no file or")
            }
            _ => {}
        }
        Err(Problem::Refused(failure.reason(), failure.message.clone(), self.locate(&failure.diagnostics)))
    }
}
