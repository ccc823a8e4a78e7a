//! `ken mcp`: the commands as tools for a language model, over the Model Context Protocol.

mod inputs;

use ken_client::api::{Follower, Named};
use ken_client::{Client, Scope};
use rmcp::handler::server::wrapper::Parameters;
use rmcp::model::CallToolResult;
use rmcp::service::RequestContext;
use rmcp::{RoleServer, ServerHandler, ServiceExt, tool, tool_handler, tool_router};
use serde_json::{Value, json};

use super::{ask, odds, prove, rules, smcdel, state};
use crate::arguments::{Conduct, Options, Place};
use crate::report::{Problem, Report, Status};
use crate::session::{Session, client};

type Context = RequestContext<RoleServer>;

#[derive(Clone)]
struct Tools {
    client: Client,
    options: Options,
}

/// A tool's result has the fields of the command's `--json`. Dropping the work when it is cancelled
/// stops the prover.
async fn result(
    context: Context,
    work: impl Future<Output = Result<Report, Problem>>,
) -> CallToolResult {
    let done = context
        .ct
        .run_until_cancelled(work)
        .await
        .unwrap_or_else(|| Err(Problem::Unavailable("cancelled".into())));
    match done {
        Ok(report) => CallToolResult::structured(Value::Object(report.json)),
        Err(problem) => CallToolResult::structured_error(Value::Object(Report::from(problem).json)),
    }
}

/// The role and its view, if the question is on one.
fn view(
    after: Option<&String>,
    role: Option<String>,
    view: Option<String>,
) -> Result<Option<(String, String)>, Problem> {
    // Models often fill in every field.
    let given = |text: &String| !text.trim().is_empty();
    match (
        after.is_some_and(given),
        role.filter(given),
        view.filter(given),
    ) {
        (true, Some(_), _) => Err(Problem::BadInput(
            "give either `after`, or `role` and `view`".into(),
        )),
        (_, None, Some(_)) => Err(Problem::BadInput("`view` needs `role`".into())),
        (_, role, view) => Ok(role.map(|role| (role, view.unwrap_or_default()))),
    }
}

async fn known_moves(session: &Session, role: &str, view: &str) -> Result<Report, Problem> {
    let mut followed = session.game.follow(Some(role));
    let stepped = if view.is_empty() {
        None
    } else {
        Some(session.finish(followed.step(view)).await?)
    };
    let moves = match stepped.filter(|stepped| stepped.unknown.is_some()) {
        Some(unknown) => unknown,
        None => session.finish(followed.moves()).await?,
    };
    let legal: Value = moves
        .legal
        .iter()
        .map(|legal| (&legal.role, &legal.moves[..]))
        .collect();
    let terminal = moves.terminal().name();
    let json = json!({ "terminal": terminal.parse::<bool>().map_or(Value::from(terminal), Value::from), "legal": legal });
    Ok(Report::new(Status::Yes, String::new(), json).or_unknown(moves.unknown.as_ref()))
}

impl Tools {
    /// Rules have parentheses and names have none. A file is never read.
    fn session(&self, game: String) -> Session {
        let game = if game.contains('(') {
            self.client.game(game)
        } else {
            self.client.builtin(game.trim())
        };
        Session::new(game, "rules".into(), &self.options)
    }
}

#[tool_router]
impl Tools {
    /// Lists the built-in games, or with `name` returns the rules of one. Read a game's rules to
    /// learn its roles, fluents, moves and percepts before you ask about it.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn list_games(
        &self,
        Parameters(input): Parameters<inputs::Games>,
        context: Context,
    ) -> CallToolResult {
        result(
            context,
            rules::listed(
                &self.client,
                input.name.filter(|name| !name.is_empty()),
                false,
            ),
        )
        .await
    }

    /// Checks game rules, and returns `valid`, the `roles`, and `diagnostics` with a line, a column
    /// and a hint for each error and warning. Use it on rules that you have written. Rules are
    /// GDL-II, in KIF or in Prolog style: `role(a). role(random). init(start). legal(random,
    /// flip(heads)) :- true(start). legal(a, noop). next(coin(X)) :- does(random, flip(X)). sees(a,
    /// X) :- does(random, flip(X)). terminal :- not true(start). goal(a, 100) :-
    /// true(coin(heads)).` In each step every role makes one legal move. A fluent holds afterwards
    /// only if a `next` rule says so. A role gets to know only its own moves and what `sees` rules
    /// tell it. The role `random` is chance.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn check_rules(
        &self,
        Parameters(input): Parameters<inputs::Check>,
        context: Context,
    ) -> CallToolResult {
        result(context, rules::checked(&self.session(input.game))).await
    }

    /// Says whether a formula holds at one point of a game, such as what a player knows there. Give
    /// the point by `after`, or by `role` and `view`. The `verdict` is `true`, `false`, `depends`
    /// (on a view, it holds in some plays that fit and fails in others) or `unknown` (a limit was
    /// hit: this does not mean false). `reading` shows how the formula was understood, and
    /// `evidence` has the look-alike plays that show why someone does not know. For free variables,
    /// `bindings` lists the values for which it holds.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn ask(
        &self,
        Parameters(input): Parameters<inputs::Ask>,
        context: Context,
    ) -> CallToolResult {
        result(context, async {
            let view = view(input.after.as_ref(), input.role, input.view)?;
            let (as_role, view) = view.unzip();
            ask::answered(
                &self.session(input.game),
                &input.formula,
                &Place {
                    after: input.after,
                    as_role,
                    view,
                },
            )
            .await
        })
        .await
    }

    /// Says whether a formula holds at every point of every play. Free variables stand for all
    /// their values. The `verdict` is `holds`, `refuted` (then `counterexample.after` is a shortest
    /// play after which it fails, which you can pass to `ask` as `after`) or `unknown` (a limit was
    /// hit; it holds up to `cleared_depth`, so try a `depth`). To find a play that brings something
    /// about, prove its negation.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn prove(
        &self,
        Parameters(input): Parameters<inputs::Prove>,
        context: Context,
    ) -> CallToolResult {
        result(context, async {
            let session = self.session(input.game);
            let proof = session
                .finish(session.game.prove(
                    &input.formula,
                    input.depth.map_or(Scope::whole_game(), Scope::up_to),
                ))
                .await?;
            Ok(prove::report(&session, &proof))
        })
        .await
    }

    /// Gives the exact `probability` of a formula, as a fraction such as `2/3`, given what one role
    /// has done and seen, if every role picks evenly among its legal moves. With free variables,
    /// as in `car(D)`, `odds` lists the `probability` of all `values` that are possible. If a limit
    /// is hit, `verdict` is `unknown` and there is no probability.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn odds(
        &self,
        Parameters(input): Parameters<inputs::Odds>,
        context: Context,
    ) -> CallToolResult {
        let work = async {
            let follow = input.follow.into_iter().flatten();
            let conduct = Conduct {
                follow: follow.map(|(role, rule)| Follower { role, rule }).collect(),
                ..Conduct::default()
            };
            let mut session = self.session(input.game).under(conduct)?;
            if input.estimate == Some(true) {
                session.game = session.game.estimate(0);
            }
            odds::chance(
                &session,
                &input.formula,
                &input.role,
                &input.view.unwrap_or_default(),
            )
            .await
        };
        result(context, work).await
    }

    /// Answers questions about knowledge and announcements in a small scene, without any game. The
    /// scene is in SMCDEL's language: `VARS 1,2  LAW 1 | 2  OBS alice: 1  bob: 2  VALID? [! ~ alice knows
    /// whether 2] bob knows that 1`. `VARS` lists Boolean variables as numbers, `LAW` says which
    /// combinations are possible (`Top` for all), and `OBS` which variables each agent sees. Any number
    /// of queries follow: `VALID? p` (in all states), `TRUE? {1,2} p` (in the state where just these are
    /// true) and `WHERE? p` (list the states). Each of the `answers` has a `verdict` or `states`.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn smcdel(
        &self,
        Parameters(input): Parameters<inputs::Scene>,
        context: Context,
    ) -> CallToolResult {
        result(
            context,
            smcdel::checked(&self.client, input.scene.into(), "scene", &self.options),
        )
        .await
    }

    /// Lists what can be played. With `after`, it gives every role's `legal` moves, and the true
    /// state: `fluents`, the last `percepts`, `goals` and `terminal`. With `role` and `view`, it
    /// gives only the moves which that role knows to be legal, and `terminal` may be `depends`.
    /// When `terminal` is true the game is over and no move can be made.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn legal_moves(
        &self,
        Parameters(input): Parameters<inputs::Moves>,
        context: Context,
    ) -> CallToolResult {
        result(context, async {
            let session = self.session(input.game);
            match view(input.after.as_ref(), input.role, input.view)? {
                Some((role, view)) => known_moves(&session, &role, &view).await,
                None => state::state_after(&session, &input.after.unwrap_or_default()).await,
            }
        })
        .await
    }
}

#[tool_handler(
    name = "ken",
    instructions = "ken proves what the players of a game or protocol know. Its answers are exact, or else `unknown`. Start with list_games to see a game's rules, or write your own and run check_rules. Then use legal_moves to step through a play, ask or odds for one point of it, and prove for all plays. For a puzzle of facts and announcements, smcdel needs no game."
)]
impl ServerHandler for Tools {}

pub async fn mcp(options: &Options) -> Result<Report, Problem> {
    let tools = Tools {
        client: client(options).await?,
        options: options.clone(),
    };
    let running = tools
        .serve(rmcp::transport::stdio())
        .await
        .map_err(|error| Problem::BadInput(format!("no MCP session began: {error}")))?;
    running
        .waiting()
        .await
        .map_err(|error| Problem::Unavailable(error.to_string()))?;
    Ok(Report::new(Status::Yes, String::new(), json!({})))
}
