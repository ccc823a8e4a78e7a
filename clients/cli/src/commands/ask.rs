//! `ken ask`.

use std::path::PathBuf;

use clap::Args;
use ken_client::api::{AskResponse, Engine, Named, Verdict};

use super::strategy;
use crate::arguments::values::engine;
use crate::arguments::{Conduct, Game, Options, Place};
use crate::evidence;
use crate::report::{Problem, Report, Status};
use crate::session::Session;

#[derive(Args)]
pub struct Ask {
    #[command(flatten)]
    pub game: Game,
    /// Such as "knows(xplayer, cell(2,2,x))" or "does xplayer know cell(2,2)?"
    pub formula: String,
    #[command(flatten)]
    pub place: Place,
    /// The method. It never changes the verdict
    #[arg(long, default_value = "auto", value_parser = engine())]
    pub engine: Engine,
    /// Write the strategy behind a true `can` to this strategy file, as the rule `plan`
    #[arg(long, value_name = "FILE")]
    pub save_strategy: Option<PathBuf>,
    #[command(flatten)]
    pub conduct: Conduct,
}

pub async fn ask(arguments: Ask, options: &Options) -> Result<Report, Problem> {
    let mut session = Session::conducted(&arguments.game.game, arguments.conduct, options).await?;
    session.game = session.game.engine(arguments.engine);
    let report = answered(&session, &arguments.formula, &arguments.place).await?;
    strategy::save(report, arguments.save_strategy)
}

pub async fn answered(session: &Session, formula: &str, place: &Place) -> Result<Report, Problem> {
    let answer = session
        .finish(session.game.ask(formula, place.at()))
        .await?;
    let on_view = place.as_role.is_some();
    let status = match answer.verdict() {
        Verdict::True => Status::Yes,
        Verdict::False | Verdict::Depends => Status::No,
        Verdict::Unknown | Verdict::Unspecified => Status::Unknown,
    };
    Ok(session.report(&answer, status, answer_text(&answer, on_view)))
}

pub fn answer_text(answer: &AskResponse, on_view: bool) -> String {
    let mut text = format!("{}\n", answer.verdict().name());
    if !answer.reading.is_empty() {
        text += &format!("reading: {}\n", answer.reading);
    }
    if answer.unknown.is_none() {
        text += &format!("reason:  {}\n", answer.reason);
    }
    for binding in &answer.bindings {
        let doubt = if binding.verdict() == Verdict::Depends {
            "  (depends)"
        } else {
            ""
        };
        text += &format!("  {}{doubt}\n", evidence::values(&binding.assignments));
    }
    let roles = answer.game.as_ref().map_or(&[][..], |game| &game.roles);
    let mut beside = None;
    // A single play with no chain shows nothing that the user did not give or cannot guess.
    for witness in answer
        .evidence
        .iter()
        .flat_map(|evidence| &evidence.witnesses)
    {
        if answer.verdict() == Verdict::Depends || !witness.chain.is_empty() {
            let title = match (on_view, witness.holds) {
                (false, _) => "The play",
                (true, true) => "A play that fits the view, where it holds",
                (true, false) => "A play that fits the view, where it fails",
            };
            text += &evidence::text(witness, title, beside, roles);
            beside = witness.play.as_ref();
        }
    }
    text + &answer
        .strategy
        .as_ref()
        .map(strategy::table_text)
        .unwrap_or_default()
}
