//! `ken repl`: a play that grows and shrinks, and questions about where it is.

mod prompt;

use std::io::IsTerminal;

use ken_client::{At, Scope, api};
use serde_json::{Value, json};

use super::{ask, prove, state};
use crate::arguments::{Game, Options, Place};
use crate::report::{Problem, Report, Status, limit_text};
use crate::session::Session;
use prompt::Prompt;

const HELP: &str = "\
step MOVES         make joint moves, like `xplayer: mark(2,2)`; without any, the only one there is
undo               take back the last step
state, play        show the state, or the moves so far
FORMULA            ask after the play; `ask` before it is optional
as ROLE FORMULA    ask on that role's view
odds ROLE FORMULA  the chance on that role's view
prove FORMULA      in every play
help, quit         Tab completes names, and control-C stops a question
";

struct Repl {
    session: Session,
    roles: Vec<String>,
    play: Vec<Vec<String>>,
}

fn said(text: String) -> Report {
    Report::new(Status::Yes, text.clone(), json!({ "text": text }))
}

fn first_word(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace)
        .map_or((line, ""), |(word, rest)| (word, rest.trim()))
}

fn undecided(unknown: Option<api::Unknown>) -> Problem {
    Problem::Unavailable(limit_text(&unknown.unwrap_or_default()))
}

impl Repl {
    fn after(&self, length: usize) -> String {
        self.play[..length]
            .iter()
            .map(|moves| moves.join(", "))
            .collect::<Vec<_>>()
            .join("; ")
    }

    async fn state(&self, length: usize) -> Result<api::State, Problem> {
        let response = self
            .session
            .finish(self.session.game.state(&self.after(length)))
            .await?;
        response.state.ok_or_else(|| undecided(response.unknown))
    }

    async fn view(&self, name: &str) -> Result<String, Problem> {
        let missing = || {
            Problem::BadInput(format!(
                "there is no role `{name}`; the roles are {}",
                self.roles.join(", ")
            ))
        };
        let role = self
            .roles
            .iter()
            .position(|role| role == name)
            .ok_or_else(missing)?;
        let mut steps = Vec::new();
        for (step, moves) in self.play.iter().enumerate() {
            steps.push(format!(
                "{} -> {}",
                moves[role],
                self.state(step + 1).await?.roles[role].percepts.join(", ")
            ));
        }
        Ok(steps.join("; "))
    }

    async fn step(&mut self, moves: &str) -> Result<(), Problem> {
        let moves = match moves {
            "" => match &self.state(self.play.len()).await?.roles[..] {
                parts if parts.iter().all(|part| part.legal.len() == 1) => {
                    format!("{}: {}", parts[0].role, parts[0].legal[0])
                }
                _ => {
                    return Err(Problem::BadInput(
                        "there is a choice: `state` lists the legal moves".into(),
                    ));
                }
            },
            given => given.into(),
        };
        let after = if self.play.is_empty() {
            moves
        } else {
            format!("{}; {moves}", self.after(self.play.len()))
        };
        // The evidence has the play with every role's move spelled out.
        let answer = self
            .session
            .finish(self.session.game.ask("true", At::after(after)))
            .await?;
        let play = answer
            .evidence
            .and_then(|evidence| evidence.witnesses.into_iter().next()?.play);
        self.play = play
            .ok_or_else(|| undecided(answer.unknown))?
            .steps
            .into_iter()
            .map(|step| step.moves)
            .collect();
        Ok(())
    }

    async fn obey(&mut self, line: &str) -> Result<Report, Problem> {
        let after = self.after(self.play.len());
        match first_word(line) {
            ("help" | "?", "") => return Ok(said(HELP.into())),
            ("play", "") => return Ok(said(format!("{after}\n"))),
            ("state", "") => {}
            ("undo", "") => {
                _ = self
                    .play
                    .pop()
                    .ok_or_else(|| Problem::BadInput("this is the start".into()))?
            }
            ("step", moves) => self.step(moves).await?,
            ("prove", formula) => {
                let proof = self
                    .session
                    .finish(self.session.game.prove(formula, Scope::whole_game()))
                    .await?;
                return Ok(prove::report(&self.session, &proof));
            }
            ("odds", rest) => {
                let (role, formula) = first_word(rest);
                return super::odds::chance(&self.session, formula, role, &self.view(role).await?)
                    .await;
            }
            ("as", rest) => {
                let (role, formula) = first_word(rest);
                let place = Place {
                    after: None,
                    as_role: Some(role.into()),
                    view: Some(self.view(role).await?),
                };
                return ask::answered(&self.session, formula, &place).await;
            }
            (word, rest) => {
                let place = Place {
                    after: Some(after),
                    as_role: None,
                    view: None,
                };
                return ask::answered(
                    &self.session,
                    if word == "ask" { rest } else { line },
                    &place,
                )
                .await;
            }
        }
        state::state_after(&self.session, &self.after(self.play.len())).await
    }
}

/// The fluents, moves and percepts in the report of a state.
fn names(report: &Report) -> Vec<String> {
    let by_role = ["legal", "percepts"]
        .into_iter()
        .filter_map(|key| report.json.get(key)?.as_object())
        .flat_map(|lists| lists.values());
    let terms = by_role
        .chain(report.json.get("fluents"))
        .filter_map(Value::as_array)
        .flatten();
    terms.filter_map(Value::as_str).map(Into::into).collect()
}

pub async fn repl(arguments: Game, options: &Options) -> Result<Report, Problem> {
    let session = Session::open(&arguments.game, options).await?;
    let is_terminal = std::io::stdin().is_terminal();
    let theory = session.finish(session.game.axioms()).await?;
    let roles = theory.game.ok_or_else(|| undecided(theory.unknown))?.roles;
    let mut prompt = Prompt::new(is_terminal)?;
    prompt.learn(
        theory
            .axioms
            .iter()
            .filter_map(|axiom| Some(axiom.subject.rsplit_once('/')?.0.into()))
            .chain(roles.clone()),
    );
    let mut repl = Repl {
        session,
        roles,
        play: Vec::new(),
    };
    let mut line = Some("state".to_owned());
    while let Some(command) = line
        .as_deref()
        .map(str::trim)
        .filter(|command| !["quit", "exit"].contains(command))
    {
        if !command.is_empty() {
            let report = tokio::select! {
                report = repl.obey(command) => report.unwrap_or_else(Report::from),
                Ok(()) = tokio::signal::ctrl_c(), if is_terminal => said("stopped\n".into()),
            };
            prompt.learn(names(&report));
            report.print(options.json);
        }
        line = prompt.read(&format!("ken {}> ", repl.play.len()))?;
    }
    Ok(Report::new(
        Status::Yes,
        String::new(),
        json!({ "after": repl.after(repl.play.len()) }),
    ))
}
