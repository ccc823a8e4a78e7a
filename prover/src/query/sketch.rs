//! Moves that are only partly known: `xplayer: mark(M,N); _, noop`.

use super::range::Range;
use super::{Inquiry, Question, play};
use crate::diagnostic::{Input, listing};
use crate::error::{Error, Result};
use crate::interner::Map;
use crate::rules::{Pattern, Relation, TermId, Terms, Variables};
use crate::syntax::{Source, Span, parse_play};

pub(crate) struct Sketch {
    /// For each step and role, the shape of its move, unless it may be any.
    pub steps: Vec<Vec<Option<Pattern>>>,
    /// The variables that were written `_`.
    pub nameless: Variables,
    source: Source,
    spans: Vec<Span>,
}

impl Sketch {
    pub fn has_unknowns(&self) -> bool {
        !self.nameless.is_empty()
            || !Variables::of(self.steps.iter().flatten().flatten()).is_empty()
    }

    /// The values that a joint move gives the variables of a step, if it fits.
    pub fn values(
        &self,
        step: usize,
        joint_move: &[TermId],
        terms: &Terms,
    ) -> Option<Map<usize, TermId>> {
        let mut values = Map::default();
        let mut bind = |variable, value| *values.entry(variable).or_insert(value) == value;
        let mut shapes = self.steps[step].iter().zip(joint_move);
        let fits = shapes.all(|(shape, &choice)| {
            shape
                .as_ref()
                .is_none_or(|shape| shape.matches(choice, terms, &mut bind))
        });
        fits.then_some(values)
    }

    /// The error for a step in which a role has a move that no rule allows.
    pub fn never_legal(&self, step: usize, role: &str) -> Error {
        let message = format!("step {} is not possible in any situation", step + 1);
        let error = self.source.error("illegal-move", self.spans[step], message);
        error
            .hint(format!("no rule for `legal` gives {role} such a move"))
            .into()
    }

    /// The error for a step that no joint move fits. `instead` lists some that are possible.
    pub fn impossible(&self, step: usize, instead: &[String]) -> Error {
        let message = format!("step {} is not possible in any situation", step + 1);
        let instead: Vec<_> = instead.iter().map(|moves| format!("`{moves}`")).collect();
        let hint = if instead.is_empty() {
            "this game has no moves".into()
        } else {
            format!("a step could be {}", listing(&instead))
        };
        self.source
            .error("illegal-move", self.spans[step], message)
            .hint(hint)
            .into()
    }
}

impl Inquiry {
    /// A variable is the same in all steps, and in the question if it is free there.
    pub fn sketch(&mut self, text: &str, question: &Question) -> Result<Sketch> {
        let source = self.source(Input::Moves, text)?;
        let mut numbers: Map<String, usize> = question
            .free
            .iter()
            .map(|free| (self.variable_name(free).to_owned(), free))
            .collect();
        let mut steps = Vec::new();
        let mut spans = Vec::new();
        let mut nameless = Variables::NONE;
        for written in parse_play(&source)? {
            if steps.len() == self.budget.bounds().steps {
                return Err(source.too_long(written.span).into());
            }
            let mut step = vec![None; self.theory.roles.len()];
            for (role, choice) in play::by_role(&self.theory, &written, steps.len() + 1, &source)? {
                let mut variables = Vec::new();
                choice.walk(&mut |part| variables.extend(part.is_variable.then_some(part)));
                for variable in variables {
                    let is_nameless = source.slice(variable.span) == "_";
                    // One number will do for all that stand for a whole move, since they match
                    // nothing.
                    let name = if is_nameless && choice.is_variable {
                        "_"
                    } else {
                        &variable.name
                    };
                    if !numbers.contains_key(name) {
                        numbers.insert(name.to_owned(), self.claims.declare(variable, &source)?);
                    }
                    nameless |= if is_nameless {
                        Variables::one(numbers[name])
                    } else {
                        Variables::NONE
                    };
                }
                if source.slice(choice.span) != "_" {
                    let shape = Pattern::new(choice, &mut self.grounder.model.terms, &|name| {
                        numbers[name]
                    });
                    let args = [Pattern::Ground(self.theory.roles[role]), shape.clone()];
                    Range::note_places(&mut self.claims.variables, Relation::DOES, &args);
                    step[role] = Some(shape);
                }
            }
            steps.push(step);
            spans.push(written.span);
        }
        Ok(Sketch {
            steps,
            nameless,
            source,
            spans,
        })
    }

    pub fn show_sketch(&self, sketch: &Sketch) -> String {
        let name = |variable| {
            if sketch.nameless.contains(variable) {
                "_"
            } else {
                self.variable_name(variable)
            }
            .to_owned()
        };
        let show = |shape: &Option<Pattern>| {
            shape.as_ref().map_or("_".into(), |shape| {
                shape.syntax(self.terms(), &name).to_string()
            })
        };
        sketch
            .steps
            .iter()
            .map(|step| step.iter().map(show).collect::<Vec<_>>().join(", "))
            .collect::<Vec<_>>()
            .join("; ")
    }
}
