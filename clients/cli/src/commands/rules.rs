//! `ken check`, `ken axioms`, `ken export`, `ken import` and `ken games`.

use clap::Args;
use ken_client::api::export_game_request::Translation;
use ken_client::api::{self, BuiltinGame, Severity};
use serde_json::{Value, json};

use crate::arguments::{Axioms, Export, Game, GameFormat, Import, Options, TheoryFormat};
use crate::evidence::columns;
use crate::files::read_file;
use crate::report::{Problem, Report, Status, counted, json_of};
use crate::session::{Session, client};

#[derive(Args)]
pub struct Games {
    /// The game whose rules to print
    pub name: Option<String>,
    /// Print its strategy file instead
    #[arg(long, requires = "name")]
    pub strategy_file: bool,
}

pub async fn check(arguments: Game, options: &Options) -> Result<Report, Problem> {
    checked(&Session::open(&arguments.game, options).await?).await
}

pub async fn checked(session: &Session) -> Result<Report, Problem> {
    let response = session.finish(session.game.check()).await?;
    let tally = |severity, noun| {
        counted(
            response
                .diagnostics
                .iter()
                .filter(|diagnostic| diagnostic.severity() == severity)
                .count(),
            noun,
        )
    };
    let errors = tally(Severity::Error, "error");
    let warnings = tally(Severity::Warning, "warning");
    let game = response.game.clone().unwrap_or_default();
    let (status, text) = if response.valid {
        let language = if game.uses_knowledge {
            "GDL-III"
        } else if game.moves_are_public {
            "GDL"
        } else {
            "GDL-II"
        };
        let language = language.to_owned()
            + if game.dialect() == api::Dialect::Gdlz {
                " with integers"
            } else {
                ""
            };
        (
            Status::Yes,
            format!(
                "valid {language}, {warnings}\nroles: {}\n",
                game.roles.join(", ")
            ),
        )
    } else {
        (Status::BadInput, format!("invalid: {errors}, {warnings}\n"))
    };
    let json = json!({ "valid": response.valid, "id": response.valid.then_some(game.id), "roles": game.roles });
    Ok(session.complete(Report::new(status, text, json), &response))
}

pub async fn export(arguments: Export, options: &Options) -> Result<Report, Problem> {
    let session = Session::conducted(&arguments.game.game, arguments.conduct, options).await?;
    let translation = arguments
        .bounds
        .map(Translation::Bounds)
        .or(arguments.after.map(Translation::After));
    let mut request = api::ExportGameRequest {
        depth: arguments.depth,
        formula: arguments.formula,
        translation,
        ..Default::default()
    };
    request.set_format(match arguments.format {
        GameFormat::Dot if arguments.look_alike => api::GameFormat::DotLookAlike,
        _ if arguments.look_alike => {
            return Err(Problem::BadInput("--look-alike is for --format dot".into()));
        }
        GameFormat::Dot => api::GameFormat::Dot,
        GameFormat::Aiger => api::GameFormat::Aiger,
        GameFormat::Efg => api::GameFormat::Efg,
        GameFormat::Kif => api::GameFormat::Kif,
        GameFormat::Prolog => api::GameFormat::Prolog,
        GameFormat::Asp => api::GameFormat::Asp,
        GameFormat::Ispl => api::GameFormat::Ispl,
        GameFormat::Atl => api::GameFormat::Atl,
        GameFormat::AtlStar => api::GameFormat::AtlStar,
    });
    let response = session.finish(session.game.export(request)).await?;
    let mut report = Report::new(Status::Yes, response.document.clone(), json_of(&response));
    report.binary.clone_from(&response.binary);
    if let Some((before, after)) = response.original_size.zip(response.translated_size) {
        let size = |size: api::RulesSize| json!({ "rules": size.rules, "bytes": size.bytes });
        report.json.insert(
            "sizes".into(),
            json!({ "before": size(before), "after": size(after) }),
        );
        report.remarks = format!(
            "from {} rules in {} bytes to {} rules in {} bytes\n",
            before.rules, before.bytes, after.rules, after.bytes
        );
    }
    Ok(session.complete(report, &response))
}

pub async fn import(arguments: Import, options: &Options) -> Result<Report, Problem> {
    let request = api::ImportGameRequest {
        efg: read_file(&arguments.file)?,
        limits: Some(options.limits()),
    };
    let response = client(options)
        .await?
        .import(request)
        .await
        .map_err(|error| Problem::from(error).in_file(&arguments.file.display().to_string()))?;
    Ok(
        Report::new(Status::Yes, response.rules.clone(), json_of(&response))
            .or_unknown(response.unknown.as_ref()),
    )
}

pub async fn axioms(arguments: Axioms, options: &Options) -> Result<Report, Problem> {
    let session = Session::conducted(&arguments.game.game, arguments.conduct, options).await?;
    let format = match arguments.format {
        TheoryFormat::Text => api::TheoryFormat::Unspecified,
        TheoryFormat::Latex => api::TheoryFormat::Latex,
        TheoryFormat::Tptp => api::TheoryFormat::Tptp,
        TheoryFormat::Smt2 => api::TheoryFormat::Smt2,
    };
    let response = session
        .finish(
            session
                .game
                .axioms_as(format, arguments.depth, arguments.conjecture.as_deref()),
        )
        .await?;
    Ok(session.report(&response, Status::Yes, response.document.clone()))
}

pub async fn games(arguments: Games, options: &Options) -> Result<Report, Problem> {
    listed(
        &client(options).await?,
        arguments.name,
        arguments.strategy_file,
    )
    .await
}

pub async fn listed(
    client: &ken_client::Client,
    name: Option<String>,
    strategy_file: bool,
) -> Result<Report, Problem> {
    let Some(name) = name else {
        let games = client.games().await?;
        let rows: Vec<_> = games
            .iter()
            .map(|game| vec![game.name.clone(), game.summary.clone()])
            .collect();
        let listed: Value = games
            .iter()
            .map(|game| json!({ "name": game.name, "summary": game.summary }))
            .collect();
        return Ok(Report::new(
            Status::Yes,
            columns(&rows, ""),
            json!({ "games": listed }),
        ));
    };
    let BuiltinGame {
        name,
        summary,
        rules,
        strategies,
        dialect,
    } = client.describe(&name).await?;
    let text = if strategy_file { &strategies } else { &rules };
    Ok(Report::new(
        Status::Yes,
        text.clone(),
        json!({ "name": name, "summary": summary, "rules": rules, "strategies": strategies, "gdlz": dialect == i32::from(api::Dialect::Gdlz) }),
    ))
}
