//! RunSuite: a suite's cases as a batch, and the replies beside what it expects.

use std::time::Duration;

use ken_proto::query::Kind as Query;
use ken_proto::reply::Kind as Reply;
use ken_proto::situation::Kind as Situation;
use ken_proto::{self as api, CaseOutcome, ErrorReason, Failure};
use ken_prover::suite::{Case, Fact, Question, Suite, Value};
use ken_prover::{Budget, Strategies};

use crate::batch::Batch;
use crate::calls::Stop;
use crate::service::{DEFAULT_TIME, crashed, sendable};
use crate::{Service, convert};

/// The suite's game as a case has it played, unless it says nothing of that.
fn conducted(question: &Question, files: &[api::NamedFile]) -> Result<Option<api::Game>, Failure> {
    let content = |path: &String| {
        let file = files
            .iter()
            .find(|file| file.path == *path && !file.content.is_empty());
        let message =
            format!("the strategy file `{path}` is empty, or was not sent with the suite");
        file.map(|file| file.content.clone())
            .ok_or_else(|| Failure::new(ErrorReason::InvalidSuite, message))
    };
    let follower = |(role, rule): (String, String)| api::Follower { role, rule };
    let conduct = api::Conduct {
        strategy_file: question
            .strategy_file
            .as_ref()
            .map_or(Ok(Vec::new()), content)?,
        followers: question.follow.iter().cloned().map(follower).collect(),
        strategies: match question.strategies {
            Some(Strategies::Recall) => api::Strategies::Recall,
            Some(Strategies::Memoryless) => api::Strategies::Memoryless,
            Some(Strategies::Perfect) => api::Strategies::Perfect,
            _ => api::Strategies::Unspecified,
        }
        .into(),
    };
    Ok((conduct != api::Conduct::default()).then(|| api::Game {
        conduct: Some(conduct),
        ..Default::default()
    }))
}

fn query(case: &Case, request: &api::RunSuiteRequest) -> Result<Query, Failure> {
    let question = case
        .question
        .clone()
        .map_err(|faults| convert::refusal(&faults))?;
    let game = conducted(&question, &request.strategy_files)?;
    let Question {
        formula,
        after,
        view,
        depth,
        ..
    } = question;
    if case.expected.is_empty() && !request.record {
        let message = "this case expects nothing: write the answer in, or have it recorded (ken test --update)";
        return Err(Failure::new(ErrorReason::InvalidSuite, message));
    }
    let view = view.map(|(role, steps)| api::View { role, steps });
    let engine = request.engine;
    Ok(match case.kind {
        "state" => Query::State(api::GetStateRequest {
            after,
            ..Default::default()
        }),
        "count" => Query::Count(api::CountPlaysRequest {
            game,
            depth: depth.unwrap_or(0),
            ..Default::default()
        }),
        "odds" => Query::Odds(api::GetOddsRequest {
            game,
            formula,
            view,
            ..Default::default()
        }),
        "prove" => Query::Prove(api::ProveRequest {
            game,
            formula,
            depth,
            engine,
            ..Default::default()
        }),
        _ => {
            let situation = Some(api::Situation {
                kind: Some(view.map_or(Situation::After(after), Situation::View)),
            });
            Query::Ask(api::AskRequest {
                game,
                formula,
                situation,
                engine,
                ..Default::default()
            })
        }
    })
}

fn title(case: &Case) -> String {
    let (None, Ok(question)) = (&case.name, &case.question) else {
        return case.name.clone().unwrap_or_default();
    };
    let parts = [
        Some(question.formula.clone()).filter(|formula| !formula.is_empty()),
        (!question.after.is_empty()).then(|| format!("after \"{}\"", question.after)),
        question
            .view
            .as_ref()
            .map(|(role, view)| format!("as {role} with view \"{view}\"")),
        question.depth.map(|depth| format!("to depth {depth}")),
    ];
    let followers = question
        .follow
        .iter()
        .map(|(role, rule)| format!("with {role}={rule}"));
    parts
        .into_iter()
        .flatten()
        .chain(followers)
        .collect::<Vec<_>>()
        .join(" ")
}

/// All that a reply says in a suite's terms. `None` if it is unknown or a failure.
fn facts(reply: &Reply) -> Option<Vec<Fact>> {
    let fact = |key, value| Fact {
        key,
        role: None,
        value,
    };
    let of_role = |key, role: &str, value| Fact {
        key,
        role: Some(role.to_owned()),
        value,
    };
    let verdict = |name: &str| {
        fact(
            "expect",
            Value::Word(name.rsplit('_').next().unwrap_or(name).to_lowercase()),
        )
    };
    Some(match reply {
        Reply::State(api::GetStateResponse {
            state: Some(state), ..
        }) => {
            let parts = state.roles.iter().flat_map(|part| {
                [
                    ("legal", &part.legal),
                    ("percepts", &part.percepts),
                    ("goals", &part.goals),
                ]
                .map(|(key, terms)| of_role(key, &part.role, Value::Terms(terms.clone())))
            });
            [
                fact("terminal", Value::Flag(state.terminal)),
                fact("fluents", Value::Terms(state.fluents.clone())),
            ]
            .into_iter()
            .chain(parts)
            .collect()
        }
        Reply::Count(api::CountPlaysResponse {
            counts: Some(counts),
            ..
        }) => {
            let sets = counts.information_sets.iter().map(|sets| {
                of_role(
                    "information_sets",
                    &sets.role,
                    Value::Number(sets.count.clone()),
                )
            });
            [
                fact("plays", Value::Number(counts.plays.clone())),
                fact("states", Value::Number(counts.states.clone())),
            ]
            .into_iter()
            .chain(sets)
            .collect()
        }
        Reply::Ask(answer @ api::AskResponse { unknown: None, .. }) => {
            vec![verdict(answer.verdict().as_str_name())]
        }
        Reply::Odds(api::GetOddsResponse {
            unknown: None,
            probability,
            ..
        }) => {
            vec![fact("expect", Value::Word(probability.clone()))]
        }
        Reply::Prove(proof @ api::ProveResponse { unknown: None, .. }) => {
            let play = proof
                .counterexample
                .as_ref()
                .and_then(|found| found.witness.as_ref()?.play.as_ref());
            let length = play.map(|play| {
                fact(
                    "counterexample_length",
                    Value::Number(play.steps.len().to_string()),
                )
            });
            std::iter::once(verdict(proof.verdict().as_str_name()))
                .chain(length)
                .collect()
        }
        _ => return None,
    })
}

/// The result of a case, and its answer if that is to be recorded.
fn judge(case: &Case, mut reply: api::Reply, record: bool) -> (api::CaseResult, Option<Vec<Fact>>) {
    if let Some(Reply::Odds(odds)) = &reply.kind
        && let Some(name) = odds.variables.first()
    {
        let message =
            format!("`{name}` is free, so this case has no one chance to expect: give it a value");
        reply.kind = Some(Reply::Failure(Failure::new(
            ErrorReason::InvalidFormula,
            message,
        )));
    }
    let answer = reply.kind.as_ref().and_then(facts);
    let differences = answer
        .as_ref()
        .map(|answer| case.differences(answer))
        .unwrap_or_default();
    // There is nothing to record for a role that the game does not have.
    let has_roles = |answer: &[Fact]| {
        case.expected
            .iter()
            .all(|fact| answer.iter().any(|other| other.role == fact.role))
    };
    let outcome = match &answer {
        None if matches!(reply.kind, Some(Reply::Failure(_))) => CaseOutcome::Error,
        None => CaseOutcome::Unknown,
        Some(_) if differences.is_empty() && !case.expected.is_empty() => CaseOutcome::Passed,
        Some(answer) if record && has_roles(answer) => CaseOutcome::Recorded,
        Some(_) => CaseOutcome::Failed,
    };
    let result = api::CaseResult {
        kind: case.kind.into(),
        number: convert::number(case.number),
        line: convert::number(case.line),
        title: title(case),
        outcome: outcome.into(),
        differences: differences
            .into_iter()
            .map(|each| api::Difference {
                key: each.key,
                expected: each.expected,
                actual: each.actual,
            })
            .collect(),
        reply: Some(reply),
    };
    (result, answer.filter(|_| outcome == CaseOutcome::Recorded))
}

fn conclude(
    suite: &Suite,
    replies: Vec<api::Reply>,
    record: bool,
    budget: &Budget,
) -> Result<api::RunSuiteResponse, Stop> {
    let (cases, answers): (Vec<_>, Vec<_>) = suite
        .cases
        .iter()
        .zip(replies)
        .map(|(case, reply)| judge(case, reply, record))
        .unzip();
    let changes: Vec<_> = suite
        .cases
        .iter()
        .zip(&answers)
        .filter_map(|(case, answer)| Some((case, answer.as_deref()?)))
        .collect();
    if !changes.is_empty() {
        budget.reserve(
            suite.bytes_to_record()
                + changes
                    .iter()
                    .flat_map(|change| change.1)
                    .map(Fact::bytes_to_record)
                    .sum::<usize>(),
        )?;
    }
    let is_good = |case: &api::CaseResult| {
        matches!(case.outcome(), CaseOutcome::Passed | CaseOutcome::Recorded)
    };
    Ok(api::RunSuiteResponse {
        diagnostics: convert::diagnostics(&suite.faults),
        passed: suite.faults.is_empty() && cases.iter().all(is_good),
        recorded: if changes.is_empty() {
            Vec::new()
        } else {
            suite.recorded(changes).ok_or_else(crashed)?
        },
        cases,
        ..Default::default()
    })
}

impl Service {
    pub(crate) async fn suite(
        &self,
        request: api::RunSuiteRequest,
    ) -> Result<api::RunSuiteResponse, Failure> {
        self.run_cases(request).await.or_else(|stop| {
            Ok(api::RunSuiteResponse {
                unknown: Some(convert::unknown(stop.into_limit()?)),
                ..Default::default()
            })
        })
    }

    async fn run_cases(
        &self,
        mut request: api::RunSuiteRequest,
    ) -> Result<api::RunSuiteResponse, Stop> {
        // The request's limits are for its cases. Reading and writing the suite get the most that
        // there is.
        let batch = Batch::new(&self.0.config);
        let most = api::Limits {
            time: None,
            memory_bytes: u64::MAX,
        };
        let reading = self.allowance_in(Some(&batch), Some(most), Duration::MAX)?;
        let service = self.clone();
        let named = request.game.take();
        let limits = request.limits;
        let record = request.record;
        let read = move |budget: &Budget| {
            let suite = Suite::read_within(&request.suite, budget)?;
            service.check_count(suite.cases.len(), "cases")?;
            let queries = suite
                .cases
                .iter()
                .map(|case| budget.check().map(|()| query(case, &request)));
            Ok((queries.collect::<Result<Vec<_>, _>>()?, suite))
        };
        let (queries, suite) = reading.run(read).await?;
        let own = || {
            Some(api::Game {
                source: Some(api::game::Source::Builtin(suite.game.clone()?)),
                ..Default::default()
            })
        };
        let Some(game) = named.or_else(own) else {
            let missing = Failure::new(
                ErrorReason::InvalidSuite,
                "the suite names no game: start it with `game = \"...\"`",
            );
            return Err(Failure {
                diagnostics: convert::diagnostics(&suite.faults),
                ..missing
            }
            .into());
        };
        let loaded = self
            .load(
                Some(game),
                &self.allowance_in(Some(&batch), limits, DEFAULT_TIME)?,
            )
            .await?;
        let replies = self
            .reply_to_all(&batch, queries, Some(&loaded), limits)
            .await;
        // The cases that were answered are reported even if the batch's time is over.
        reading.budget.renew();
        let mut response = reading
            .run(move |budget| sendable(conclude(&suite, replies, record, budget)?, budget))
            .await?;
        loaded.introduce(api::GameResponse::header_mut(&mut response));
        Ok(response)
    }
}
