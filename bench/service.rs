//! A `ken serve` under load: its rate beside its own health check, its memory, and how soon it is
//! idle after a call is given up. It starts the `ken` beside this program, and reads `/proc`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use ken_client::api::ken_service_client::KenServiceClient;
use ken_client::api::{self, Verdict};
use ken_client::{At, Client, Game};
use tokio::task::JoinSet;
use tonic::transport::Channel;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const CLIENTS: usize = 64;
const ROUND: Duration = Duration::from_secs(1);
const MONTY: &str = include_str!("../games/monty-hall.kif");
const HARD: &str = "common([xplayer, oplayer], not tried(xplayer,1,1)) or possible(oplayer, not knows(xplayer, cell(3,3,o)))";

/// A formula, and the candidate's view.
type Question = (&'static str, &'static str);
const SMALL: [Question; 3] = [
    ("knows(candidate, not car(3))", ""),
    ("not knows(candidate, car(3))", "choose(1)"),
    ("knows(candidate, not car(3))", "choose(1); noop -> 3"),
];

struct Server {
    process: Child,
    url: String,
}

impl Server {
    /// Its log goes to a pipe that is read, as it would in use.
    fn start(flags: &[&str]) -> Result<Self> {
        let mut command = Command::new(std::env::current_exe()?.with_file_name("ken"));
        let mut process = command
            .args(["serve", "--listen", "127.0.0.1:0"])
            .args(flags)
            .stderr(Stdio::piped())
            .spawn()?;
        let mut log = BufReader::new(process.stderr.take().ok_or("no log")?);
        let mut line = String::new();
        log.read_line(&mut line)?;
        std::thread::spawn(move || std::io::copy(&mut log, &mut std::io::sink()));
        Ok(Self {
            url: line.split_whitespace().last().ok_or("no address")?.into(),
            process,
        })
    }

    async fn channel(&self) -> Result<Channel> {
        Ok(Channel::from_shared(self.url.clone())?.connect().await?)
    }

    fn megabytes(&self) -> Result<f64> {
        let pages = std::fs::read_to_string(format!("/proc/{}/statm", self.process.id()))?;
        Ok(pages.split(' ').nth(1).ok_or("no size")?.parse::<f64>()? / 256.0)
    }

    fn is_busy(&self) -> Result<bool> {
        let states = std::fs::read_dir(format!("/proc/{}/task", self.process.id()))?.flatten();
        Ok(states
            .filter_map(|task| std::fs::read_to_string(task.path().join("stat")).ok())
            .any(|stat| stat.contains(") R ")))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

async fn ask(game: &Game, (formula, view): Question) -> Result<()> {
    let answer = game.ask(formula, At::view("candidate", view)).await?;
    if answer.verdict() == Verdict::True {
        Ok(())
    } else {
        Err(format!("{answer:?}").into())
    }
}

/// The calls per second of all clients, each on a connection of its own.
async fn rate(server: &Server, question: Option<Question>) -> Result<f64> {
    let mut clients = JoinSet::new();
    for _ in 0..CLIENTS {
        let channel = server.channel().await?;
        clients.spawn(async move {
            let game = Client::new(channel.clone()).game(MONTY);
            let mut health = HealthClient::new(channel);
            let (began, mut calls) = (Instant::now(), 0.0);
            while began.elapsed() < ROUND {
                match question {
                    Some(question) => ask(&game, question).await?,
                    None => _ = health.check(HealthCheckRequest::default()).await?,
                }
                calls += 1.0;
            }
            Ok(calls / began.elapsed().as_secs_f64())
        });
    }
    clients.join_all().await.into_iter().sum()
}

async fn hard_proof(channel: Channel, deadline: Option<Duration>) {
    let game = Some(api::Game {
        source: Some(api::game::Source::Builtin("krieg-tictactoe".into())),
        ..Default::default()
    });
    let proof = api::ProveRequest {
        game,
        formula: HARD.into(),
        engine: api::Engine::Sat.into(),
        ..Default::default()
    };
    let mut request = tonic::Request::new(proof);
    deadline.inspect(|&deadline| request.set_timeout(deadline));
    let _ = KenServiceClient::new(channel).prove(request).await;
}

async fn rates() -> Result<()> {
    let server = Server::start(&[])?;
    for question in SMALL {
        let mut rounds = Vec::new();
        for _ in 0..3 {
            rounds.push((
                rate(&server, Some(question)).await?,
                rate(&server, None).await?,
            ));
        }
        rounds.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        let (asks, checks) = rounds[1];
        println!(
            "{question:?}: {asks:.0}/s beside {checks:.0} health checks/s: {:.2}",
            asks / checks
        );
    }

    let channel = server.channel().await?;
    let workers = std::thread::available_parallelism()?.get();
    let mut proofs: JoinSet<_> = (0..2 * workers)
        .map(|_| hard_proof(channel.clone(), None))
        .collect();
    tokio::time::sleep(Duration::from_millis(500)).await;
    let asks = rate(&server, Some(SMALL[2])).await?;
    proofs
        .try_join_next()
        .map_or(Ok(()), |_| Err("a hard proof has ended"))?;
    println!(
        "{asks:.0} questions/s with {} hard proofs on {workers} workers",
        proofs.len()
    );
    Ok(())
}

async fn memory(cache: &str) -> Result<()> {
    let server = Server::start(&["--cache", cache])?;
    let client = Client::new(server.channel().await?);
    let mut sizes = Vec::new();
    let games: Vec<_> = (0..1000)
        .map(|number| client.game(format!("{MONTY} (edition {number})")))
        .collect();
    for _ in 0..10 {
        let ask_each = |games: Vec<Game>| async move {
            for game in games.iter().cycle().take(10 * games.len()) {
                ask(game, SMALL[2]).await?;
            }
            Result::Ok(())
        };
        let clients: JoinSet<_> = games
            .chunks(100)
            .map(|games| ask_each(games.to_vec()))
            .collect();
        clients
            .join_all()
            .await
            .into_iter()
            .collect::<Result<()>>()?;
        sizes.push(format!("{:.0}", server.megabytes()?));
    }
    println!(
        "MB after each 10,000 questions about 1,000 games, with a cache of {cache}: {}",
        sizes.join(" ")
    );
    Ok(())
}

async fn idleness() -> Result<()> {
    let (server, mut slowest) = (Server::start(&[])?, Duration::ZERO);
    for (round, after) in [50, 50, 200, 200, 1000, 1000, 3000, 3000]
        .map(Duration::from_millis)
        .into_iter()
        .enumerate()
    {
        let proof = tokio::spawn(hard_proof(
            server.channel().await?,
            Some(after).filter(|_| round % 2 == 0),
        ));
        tokio::time::sleep(after).await;
        proof.abort();
        let given_up = Instant::now();
        while given_up.elapsed() < Duration::from_millis(600) {
            slowest = slowest.max(if server.is_busy()? {
                given_up.elapsed()
            } else {
                Duration::ZERO
            });
            tokio::time::sleep(Duration::from_millis(2)).await;
        }
    }
    println!(
        "idle at most {} ms after a call was cancelled or had expired",
        slowest.as_millis()
    );
    Ok(())
}

#[tokio::main]
async fn main() -> Result<()> {
    rates().await?;
    idleness().await?;
    memory("512M").await?;
    memory("4M").await
}
