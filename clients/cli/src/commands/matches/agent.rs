//! A player's part in one match: what it has seen, and the move that it makes of that.

use fastrand::Rng;
use ken_client::api::{AskResponse, Follower, Verdict};
use ken_client::{At, Game, Match};

use super::message::News;
use super::remark::remark;
use crate::report::Problem;

pub struct Agent {
    game: Game,
    role: String,
    rule: Option<String>,
    dice: Rng,
    /// The steps of its view, or in the original protocol the joint moves.
    steps: Vec<String>,
    has_joint_moves: bool,
    /// The match on the service, and how many of the steps it has.
    followed: Option<(Match, usize)>,
}

fn moves_with(answer: &AskResponse, verdict: Verdict) -> Vec<String> {
    let fitting = answer
        .bindings
        .iter()
        .filter(|binding| binding.verdict() == verdict);
    fitting
        .flat_map(|binding| &binding.assignments)
        .map(|assignment| assignment.value.clone())
        .collect()
}

impl Agent {
    /// Fails if the rules, the role or the strategy rule are refused.
    pub async fn new(
        game: Game,
        role: String,
        rule: Option<String>,
        dice: Rng,
    ) -> Result<Self, Problem> {
        let agent = Self {
            game,
            role,
            rule,
            dice,
            steps: Vec::new(),
            has_joint_moves: false,
            followed: None,
        };
        agent.game.ask("true", agent.at()).await?;
        agent.recommended().await?;
        Ok(agent)
    }

    fn at(&self) -> At {
        let steps = self.steps.join("; ");
        if self.has_joint_moves {
            At::after(steps)
        } else {
            At::view(&self.role, steps)
        }
    }

    pub fn hear(&mut self, news: News) -> Result<(), Problem> {
        match news {
            News::JointMove(moves) => {
                self.has_joint_moves = true;
                self.steps
                    .extend((!moves.is_empty()).then(|| moves.join(", ")));
            }
            // A message may come twice.
            News::Percepts { turn, .. } if turn == self.steps.len() => {}
            News::Percepts {
                turn,
                last_move: Some(own),
                percepts,
            } if turn == self.steps.len() + 1 => {
                self.steps.push(format!("{own} -> {}", percepts.join(", ")));
            }
            News::Percepts { turn, .. } => {
                return Err(Problem::BadInput(format!(
                    "this is turn {turn}, and the last message was for turn {}",
                    self.steps.len()
                )));
            }
        }
        Ok(())
    }

    /// The moves that are known to be legal, from a stream that is told only the new steps. `None`
    /// at a limit.
    async fn known_from_stream(&mut self) -> Result<Option<Vec<String>>, Problem> {
        let role = Some(&*self.role).filter(|_| !self.has_joint_moves);
        let (followed, told) = self
            .followed
            .get_or_insert_with(|| (self.game.follow(role), 0));
        for step in &self.steps[*told..] {
            if followed.step(step).await?.unknown.is_some() {
                return Ok(None);
            }
            *told += 1;
        }
        Ok(followed
            .moves()
            .await?
            .legal
            .into_iter()
            .find(|legal| legal.role == self.role)
            .map(|legal| legal.moves))
    }

    /// The moves that are known to be legal, or else those that may be.
    async fn candidates(&mut self) -> Result<Vec<String>, Problem> {
        if let Some(known) = self
            .known_from_stream()
            .await?
            .filter(|known| !known.is_empty())
        {
            return Ok(known);
        }
        let answer = self
            .game
            .ask(&format!("legal({}, M)", self.role), self.at())
            .await?;
        answer
            .unknown
            .iter()
            .for_each(|unknown| remark(&format!("warning: {}", unknown.message)));
        let mut moves = [Verdict::True, Verdict::Depends]
            .into_iter()
            .map(|verdict| moves_with(&answer, verdict));
        Ok(moves.find(|moves| !moves.is_empty()).unwrap_or_default())
    }

    /// What the rule recommends in all plays that fit the view, and in some.
    async fn recommended(&self) -> Result<[Vec<String>; 2], Problem> {
        let Some(rule) = self.rule.clone() else {
            return Ok(Default::default());
        };
        let found = self
            .game
            .recommend(
                &Follower {
                    role: self.role.clone(),
                    rule,
                },
                self.at(),
            )
            .await?;
        found.unknown.iter().for_each(|unknown| {
            remark(&format!(
                "warning: the rule is passed over: {}",
                unknown.message
            ))
        });
        Ok([found.moves, found.perhaps])
    }

    pub async fn choose(&mut self) -> Result<Option<String>, Problem> {
        let mut moves = self.candidates().await?;
        let recommended = if moves.len() > 1 {
            self.recommended().await?
        } else {
            Default::default()
        };
        if let Some(best) = recommended
            .iter()
            .find(|best| best.iter().any(|choice| moves.contains(choice)))
        {
            moves.retain(|choice| best.contains(choice));
        }
        Ok(self.dice.choice(moves))
    }
}
