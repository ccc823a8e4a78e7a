//! An announcement leaves a smaller game: no step leads to a play of that length in which the news
//! fails. All that is known and can be done from then on is worked out in that game.

use super::arena::{Edge, Node, Situation};
use super::{Knowledge, Strategy};
use crate::error::Result;
use crate::interner::Map;
use crate::query::{Announcement, Claim};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Made {
    /// The game that it is made in: that of an earlier one, or else all plays or those that comply.
    before: Option<usize>,
    is_complying: bool,
    length: usize,
    news: Claim,
}

#[derive(Default)]
pub(super) struct Announcements {
    games: Vec<(Made, Knowledge)>,
    numbers: Map<Made, usize>,
    /// The last that counts at the moment.
    pub current: Option<usize>,
}

impl Announcements {
    pub fn known(&mut self) -> Option<&mut Knowledge> {
        Some(&mut self.games[self.current?].1)
    }
}

impl Strategy<'_> {
    fn truth_in(
        &mut self,
        game: Option<usize>,
        situation: Situation,
        claim: Claim,
    ) -> Result<bool> {
        let outer = std::mem::replace(&mut self.announcements.current, game);
        let truth = self.truth(Node::Situation(situation), claim);
        self.announcements.current = outer;
        truth
    }

    /// Whether the news holds, and the body does once that has been announced.
    pub(super) fn holds_after(
        &mut self,
        situation: Situation,
        news: Claim,
        body: Claim,
    ) -> Result<bool> {
        if !self.truth(Node::Situation(situation), news)? {
            return Ok(false);
        } else if self.inquiry.claims.rests_on_knowledge(body) {
            return Err(Announcement::PAST_THE_RULES.into());
        }
        let Announcements {
            games,
            numbers,
            current,
        } = &mut self.announcements;
        let length = self.arena.history(situation).len();
        let made = Made {
            before: *current,
            is_complying: self.is_complying,
            length,
            news,
        };
        let game = *numbers.entry(made).or_insert(games.len());
        if game == games.len() {
            games.push((made, Knowledge::default()));
            self.arena.spend(16, 1024)?;
        }
        self.truth_in(Some(game), situation, body)
    }

    /// Those of a node's edges that the announcements leave. A node that is no situation comes after
    /// them all.
    pub(super) fn not_ruled_out(&mut self, node: Node, edges: Vec<Edge>) -> Result<Vec<Edge>> {
        let (Node::Situation(situation), Some(last)) = (node, self.announcements.current) else {
            return Ok(edges);
        };
        let (games, length) = (
            &self.announcements.games,
            self.arena.history(situation).len() + 1,
        );
        let all = std::iter::successors(Some(games[last].0), |made| Some(games[made.before?].0));
        let due: Vec<_> = all.filter(|made| made.length == length).collect();
        let mut left = Vec::new();
        'edges: for edge in edges {
            // A play that an earlier one has ruled out is not in the game of a later one.
            for made in due.iter().rev() {
                let child = self.arena.child(situation, edge);
                if !self.truth_in(made.before, child, made.news)? {
                    continue 'edges;
                }
            }
            left.push(edge);
        }
        Ok(left)
    }
}
