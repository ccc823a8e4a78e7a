//! `ken check`, `ken axioms` and `ken games`.

use ken_client::api::{Axiom, AxiomKind, BuiltinGame, Severity};
use serde_json::{Value, json};

use crate::arguments::{Game, Games, Options};
use crate::evidence::columns;
use crate::report::{Problem, Report, Status, enum_name};
use crate::session::{Session, client};

pub async fn check(arguments: Game, options: &Options) -> Result<Report, Problem> {
    let session = Session::open(&arguments.game, options).await?;
    let response = session.finish(session.game.check()).await?;
    let tally = |severity, noun| {
        let count = response.diagnostics.iter().filter(|diagnostic| diagnostic.severity() == severity).count();
        format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
    };
    let (errors, warnings) = (tally(Severity::Error, "error"), tally(Severity::Warning, "warning"));
    let game = response.game.clone().unwrap_or_default();
    let (status, text) = if response.valid {
        let language = if game.moves_are_public { "GDL" } else { "GDL-II" };
        (Status::Yes, format!("valid {language}, {warnings}\nroles: {}\n", game.roles.join(", ")))
    } else {
        (Status::BadInput, format!("invalid: {errors}, {warnings}\n"))
    };
    let json = json!({ "valid": response.valid, "id": response.valid.then_some(game.id), "roles": game.roles });
    Ok(Report::new(status, text, json)
        .or_unknown(response.unknown.as_ref())
        .with_diagnostics(&session.locate(&response.diagnostics)))
}

fn heading(kind: AxiomKind) -> &'static str {
    match kind {
        AxiomKind::CompoundAction => "Compound actions: section 4.1, axiom (3)",
        AxiomKind::StaticRelation => "Static relations: completion (4)",
        AxiomKind::DerivedFluent => "Derived fluents: section 4.2, completion (4)",
        AxiomKind::DerivedActionPredicate => "Derived action predicates: section 4.2, completion (4)",
        AxiomKind::InitialSituation => "Initial situation: section 4.3.1",
        AxiomKind::Precondition => "Preconditions: section 4.3.2, axiom (5), with ¬Terminal(S) added",
        AxiomKind::SuccessorState => "Effects: section 4.3.3, successor state axiom (6)",
        AxiomKind::Knowledge => "Knowledge: section 4.3.4, definition (7), axioms (8) and (9)",
        AxiomKind::Unspecified => "Other axioms",
    }
}

pub async fn axioms(arguments: Game, options: &Options) -> Result<Report, Problem> {
    let session = Session::open(&arguments.game, options).await?;
    let response = session.finish(session.game.axioms()).await?;
    let mut text = "% Sections and numbers are those of Schiffel and Thielscher, JAIR 49, 2014.\n\
                    % Free variables are universally quantified, and different terms name different things.\n"
        .to_owned();
    for part in response.axioms.chunk_by(|a, b| a.kind == b.kind) {
        text += &format!("\n% {}\n", heading(part[0].kind()));
        for axiom in part {
            let note = if axiom.recursive { "% Recursive: it means the least solution (section 4.4).\n" } else { "" };
            text += &format!("\n{note}{}\n", axiom.text);
        }
    }
    let one = |axiom: &Axiom| {
        let Axiom { subject, equation, recursive, text, .. } = axiom;
        let kind = enum_name(axiom.kind().as_str_name(), "AXIOM_KIND_");
        json!({ "kind": kind, "subject": subject, "equation": equation, "recursive": recursive, "text": text })
    };
    let report =
        Report::new(Status::Yes, text, json!({ "axioms": response.axioms.iter().map(one).collect::<Value>() }));
    Ok(report.or_unknown(response.unknown.as_ref()).with_diagnostics(&session.locate(&response.diagnostics)))
}

pub async fn games(arguments: Games, options: &Options) -> Result<Report, Problem> {
    let games = client(options).await?.games().await?;
    let Some(name) = arguments.name else {
        let rows: Vec<_> = games.iter().map(|game| vec![game.name.clone(), game.summary.clone()]).collect();
        let listed: Value = games.iter().map(|game| json!({ "name": game.name, "summary": game.summary })).collect();
        return Ok(Report::new(Status::Yes, columns(&rows, ""), json!({ "games": listed })));
    };
    let missing = || Problem::BadInput(format!("there is no built-in game `{name}`; `ken games` lists them"));
    let BuiltinGame { name, summary, rules } = games.into_iter().find(|game| game.name == name).ok_or_else(missing)?;
    Ok(Report::new(Status::Yes, rules.clone(), json!({ "name": name, "summary": summary, "rules": rules })))
}
