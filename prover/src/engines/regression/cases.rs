//! Regression through moves that are partly unknown: a case for each joint move that they can be.

use super::laws::Context;
use super::rewrite::{Pass, Rewriter};
use crate::error::Result;
use crate::query::{Claim, Claims, Question, Sketch, Statement};
use crate::rules::{Pattern, Relation, TermId, Variables};
use crate::tuning::simplify::SHORT;

/// The result whose condition holds, given that just one of the conditions does.
fn choice(claims: &mut Claims, mut results: Vec<(Claim, Vec<Claim>)>) -> Claim {
    // What all results have in common needs no condition: first as conjuncts, then as disjuncts.
    let common = [false, true].map(|negated| {
        let parts: Vec<_> = results
            .iter()
            .map(|result| claims.conjuncts(result.0.negate_if(negated)))
            .collect();
        let shared: Vec<_> = parts[0]
            .iter()
            .copied()
            .filter(|part| parts.iter().all(|all| all.binary_search(part).is_ok()))
            .collect();
        for (result, parts) in results.iter_mut().zip(parts) {
            result.0 = claims
                .and(
                    parts
                        .into_iter()
                        .filter(|part| shared.binary_search(part).is_err()),
                )
                .negate_if(negated);
        }
        claims.and(shared).negate_if(negated)
    });
    // Nor does a result that most cases have.
    let all: usize = results.iter().map(|result| result.1.len()).sum();
    let usual = results
        .iter()
        .position(|result| 2 * result.1.len() > all)
        .map(|index| results.remove(index).0);
    let mut cases = Vec::new();
    let mut otherwise = vec![usual.unwrap_or(Claim::FALSE)];
    for (result, conditions) in results {
        let condition = claims.or(conditions);
        cases.push(claims.and([condition, result]));
        otherwise.push(!condition);
    }
    cases.extend([claims.and(otherwise), common[1]]);
    let any = claims.or(cases);
    claims.and([common[0], any])
}

impl Rewriter<'_> {
    /// What a question about the situation after the moves comes to before them, wherever they are
    /// possible. A move that was left open is filled in if it can only be one.
    pub fn regress(&mut self, question: &Question, sketch: &mut Sketch) -> Result<Claim> {
        let steps = (0..sketch.steps.len())
            .map(|step| self.candidates(sketch, step))
            .collect::<Result<Vec<_>>>()?;
        let present = self.work.inquiry.ever_present(question.claim)?;
        let mut cases = Vec::new();
        for instance in self
            .work
            .inquiry
            .instances(question.free, question.claim, &present)?
        {
            let mut parts: Vec<_> = question
                .free
                .iter()
                .zip(instance.values)
                .map(|(v, value)| self.equation(v, value))
                .collect();
            parts.push(self.rewrite(instance.claim, Pass::Ground)?);
            cases.push(self.work.inquiry.claims.and(parts));
        }
        let mut claim = self.work.inquiry.claims.or(cases);
        claim = self.simplify(claim)?;
        for (step, candidates) in steps.iter().enumerate().rev() {
            let before = self.by_cases(claim, sketch, step, candidates)?;
            if claim.positive() != Claim::TRUE && self.work.inquiry.claims.size(claim) > 1
                || candidates.len() > 1
            {
                let action = Some(&candidates[0])
                    .filter(|_| candidates.len() == 1)
                    .map(|only| self.work.action(only));
                self.work.note(
                    if action.is_some() {
                        "the parts together"
                    } else {
                        "cases of the unknown moves"
                    },
                    action,
                    claim,
                    before,
                );
            }
            claim = self.simplify(before)?;
        }
        if self.simplifier.is_some() && self.work.inquiry.claims.size(claim) > SHORT {
            claim = self.shorten(claim, sketch, &steps)?;
        }
        Ok(claim)
    }

    /// Drops the cases that cannot arise where the moves are possible.
    fn shorten(
        &mut self,
        claim: Claim,
        sketch: &Sketch,
        steps: &[Vec<Vec<TermId>>],
    ) -> Result<Claim> {
        // That they are possible is no part of the derivation, and need not be short.
        let kept = (self.simplifier.take(), self.work.derivation.take());
        let given = self.are_possible(sketch, steps);
        (self.simplifier, self.work.derivation) = kept;
        let given = given?;

        let minimised = self.minimise(claim, given)?;
        let claims = &mut self.work.inquiry.claims;
        let [from, to] = [claim, minimised].map(|side| claims.and([given, side]));
        self.work.note("the moves are possible", None, from, to);
        self.simplify(minimised)
    }

    /// That each step is one of its candidates, and possible in its turn.
    fn are_possible(&mut self, sketch: &Sketch, steps: &[Vec<Vec<TermId>>]) -> Result<Claim> {
        let mut later = Claim::TRUE;
        for (step, candidates) in steps.iter().enumerate().rev() {
            let mut cases = Vec::new();
            for joint_move in candidates {
                let action = self.work.action(joint_move);
                let mut conditions = self.precondition(action);
                conditions.push(self.rewrite(later, Pass::Through(action))?);
                for role in 0..joint_move.len() {
                    conditions.push(self.is_made(sketch, step, role, joint_move));
                }
                cases.push(self.work.inquiry.claims.and(conditions));
            }
            later = self.work.inquiry.claims.or(cases);
        }
        Ok(later)
    }

    /// The joint moves that a step can be, sorted.
    fn candidates(&mut self, sketch: &mut Sketch, step: usize) -> Result<Vec<Vec<TermId>>> {
        let known: Vec<_> = (0..)
            .zip(&sketch.steps[step])
            .filter_map(|(role, shape)| Some((role, shape.as_ref()?.ground()?)))
            .collect();
        let mut candidates = self.joint_moves(&known)?;
        candidates.retain(|joint_move| {
            sketch
                .values(step, joint_move, self.work.inquiry.terms())
                .is_some()
        });
        let Some(first) = candidates.first() else {
            return Err(sketch.impossible(step, &self.some_steps(&known)?));
        };
        for (role, shape) in sketch.steps[step].iter_mut().enumerate() {
            if shape.is_none() && candidates.iter().all(|other| other[role] == first[role]) {
                *shape = Some(Pattern::Ground(first[role]));
            }
        }
        Ok(candidates)
    }

    /// For a message: the joint moves that have all but one of these moves, if there are any, and
    /// else all.
    fn some_steps(&mut self, known: &[(usize, TermId)]) -> Result<Vec<String>> {
        let mut found = Vec::new();
        for left_out in 0..known.len() {
            found.extend(self.joint_moves(&[&known[..left_out], &known[left_out + 1..]].concat())?);
        }
        if found.is_empty() {
            found = self.joint_moves(&[])?;
        }
        let show = |moves: Vec<TermId>| {
            moves
                .iter()
                .map(|&choice| self.work.inquiry.terms().show(choice))
                .collect::<Vec<_>>()
                .join(", ")
        };
        Ok(found.into_iter().map(show).collect())
    }

    fn equation(&mut self, variable: usize, value: TermId) -> Claim {
        self.work.inquiry.claims.state(Statement::Equal(
            Pattern::Variable(variable),
            Pattern::Ground(value),
        ))
    }

    /// Splits on the first role whose move is open.
    fn by_cases(
        &mut self,
        claim: Claim,
        sketch: &Sketch,
        step: usize,
        candidates: &[Vec<TermId>],
    ) -> Result<Claim> {
        let first = &candidates[0];
        let last = &candidates[candidates.len() - 1];
        let Some(role) = (0..first.len()).find(|&role| first[role] != last[role]) else {
            return self.through_one(claim, sketch, step, first);
        };
        let mut results: Vec<(Claim, Vec<Claim>)> = Vec::new();
        for alike in candidates.chunk_by(|a, b| a[role] == b[role]) {
            self.work.spend(results.len())?;
            let result = self.by_cases(claim, sketch, step, alike)?;
            let is_made = self.is_made(sketch, step, role, &alike[0]);
            match results.iter_mut().find(|known| known.0 == result) {
                Some((_, conditions)) => conditions.push(is_made),
                None => results.push((result, vec![is_made])),
            }
        }
        Ok(choice(&mut self.work.inquiry.claims, results))
    }

    /// One case: the step is this joint move, and its variables have the values that make it so.
    fn through_one(
        &mut self,
        claim: Claim,
        sketch: &Sketch,
        step: usize,
        joint_move: &[TermId],
    ) -> Result<Claim> {
        let values = sketch
            .values(step, joint_move, self.work.inquiry.terms())
            .unwrap_or_default();
        let named = Variables::of(sketch.steps[step].iter().flatten()) - sketch.nameless;
        let equations = named
            .iter()
            .map(|variable| self.equation(variable, values[&variable]))
            .collect();
        let claim = self.assuming(Context::UniqueNames, equations, claim)?;
        let action = self.work.action(joint_move);
        let before = self.rewrite(claim, Pass::Through(action))?;
        let is_known = sketch.steps[step]
            .iter()
            .all(|shape| shape.as_ref().and_then(Pattern::ground).is_some());
        if is_known {
            Ok(before)
        } else {
            self.simplify(before)
        }
    }

    /// That a role makes its part of a joint move: in terms of its variables, and with `does` if
    /// they do not say all.
    fn is_made(
        &mut self,
        sketch: &Sketch,
        step: usize,
        role: usize,
        joint_move: &[TermId],
    ) -> Claim {
        let shape = &sketch.steps[step][role];
        let values = sketch
            .values(step, joint_move, self.work.inquiry.terms())
            .unwrap_or_default();
        let variables = Variables::of(shape);
        if shape.is_some() && (variables & sketch.nameless).is_empty() {
            let equations: Vec<_> = variables
                .iter()
                .map(|variable| self.equation(variable, values[&variable]))
                .collect();
            return self.work.inquiry.claims.and(equations);
        }
        let claims = &mut self.work.inquiry.claims;
        let does = claims.atom(
            Relation::DOES,
            &[self.work.inquiry.theory.roles[role], joint_move[role]],
        );
        (0..step).fold(does, |claim, _| !claims.state(Statement::Next(!claim)))
    }
}
