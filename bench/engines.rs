//! Times the parts of the prover that no command shows by themselves, for `targets.py`. It prints
//! seconds.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use ken_prover::{At, Budget, Engine, Game, Verdict};
use tracing::span::Id;
use tracing_subscriber::layer::Context;
use tracing_subscriber::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// When the circuit was last entered, and the time in it so far. It is measured on one core.
static CIRCUIT: Mutex<(Option<Instant>, Duration)> = Mutex::new((None, Duration::ZERO));

struct Stopwatch;

impl<S: tracing::Subscriber> tracing_subscriber::Layer<S> for Stopwatch {
    fn on_enter(&self, _: &Id, _: Context<S>) {
        CIRCUIT
            .lock()
            .iter_mut()
            .for_each(|watch| watch.0 = Some(Instant::now()));
    }

    fn on_exit(&self, _: &Id, _: Context<S>) {
        if let Ok(mut watch) = CIRCUIT.lock() {
            *watch = (
                None,
                watch.1 + watch.0.map_or(Duration::ZERO, |start| start.elapsed()),
            );
        }
    }
}

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

/// The time that a count spends in running the circuit.
fn circuit(rules: &[u8], depth: usize) -> Result<()> {
    let only_circuit = tracing_subscriber::filter::filter_fn(|what| what.name() == "circuit");
    tracing_subscriber::registry()
        .with(Stopwatch.with_filter(only_circuit))
        .init();
    let budget = Budget::default();
    let counts = Game::compile(rules, &budget)?.count(depth, &budget)?;
    println!(
        "{} {}",
        counts.plays,
        CIRCUIT.lock().map_or(0.0, |watch| watch.1.as_secs_f64())
    );
    Ok(())
}

/// The time for the last step of a view with a question after it, and for the same question from
/// nothing.
fn follow(rules: &[u8], role: &str, view: &str, formula: &str) -> Result<()> {
    let budget = Budget::default();
    let last_step = Game::compile(rules, &budget)?.follow(Some(role), &budget, |followed| {
        let step = |step| {
            timed(|| {
                Ok(followed
                    .step(step)
                    .and_then(|()| followed.ask(formula))?
                    .verdict)
            })
        };
        view.split(';')
            .map(step)
            .collect::<Result<Vec<_>>>()
            .map(|mut all| all.pop())
    })??;
    let (followed, warm) = last_step.ok_or("the view is empty")?;
    let (asked, cold) = timed(|| {
        Ok(Game::compile(rules, &budget)?
            .ask(formula, At::View { role, view }, Engine::Auto, &budget)?
            .verdict)
    })?;
    if followed != asked || matches!(asked, Verdict::Unknown(_)) {
        return Err(format!("the verdicts are {followed:?} and {asked:?}").into());
    }
    println!("{warm} {cold}");
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["circuit", file, depth] => circuit(&std::fs::read(file)?, depth.parse()?),
        ["follow", file, role, view, formula] => follow(&std::fs::read(file)?, role, view, formula),
        _ => Err("give `circuit FILE DEPTH` or `follow FILE ROLE VIEW FORMULA`".into()),
    }
}
