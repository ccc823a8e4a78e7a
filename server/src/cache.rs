//! Compiled games by the hash of their rules. When the cache is full, the one unused for longest goes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ken_prover::{Budget, Game};
use lru::LruCache;
use sha2::{Digest, Sha256};

pub(crate) struct Cache {
    capacity: usize,
    contents: Mutex<Contents>,
}

struct Contents {
    /// Each game with its size when it was last looked at.
    games: LruCache<String, (Arc<Game>, usize)>,
    bytes: usize,
}

pub(crate) fn id_of(rules: &[u8]) -> String {
    Sha256::digest(rules).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Cache {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, contents: Mutex::new(Contents { games: LruCache::unbounded(), bytes: 0 }) }
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, id: &str) -> Option<Arc<Game>> {
        self.contents().games.get(id).map(|(game, _)| game.clone())
    }

    pub fn get_or_compile(&self, id: &str, rules: &[u8], budget: &Budget) -> ken_prover::Result<Arc<Game>> {
        let game = self.get(id).map_or_else(|| Game::compile(rules, budget).map(Arc::new), Ok)?;
        self.keep(id, &game);
        Ok(game)
    }

    /// Enters a game, or takes note of its new size: a game grows when a question needs all that can hold in it.
    pub fn keep(&self, id: &str, game: &Arc<Game>) {
        let bytes = game.bytes();
        if bytes > self.capacity {
            let mut contents = self.contents();
            contents.bytes -= contents.games.pop(id).map_or(0, |(_, old)| old);
            return;
        }
        let mut contents = self.contents();
        contents.bytes += bytes;
        contents.bytes -= contents.games.put(id.to_owned(), (game.clone(), bytes)).map_or(0, |(_, old)| old);
        while contents.bytes > self.capacity
            && let Some((_, (_, freed))) = contents.games.pop_lru()
        {
            contents.bytes -= freed;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_game_unused_for_longest_makes_room() {
        let budget = Budget::default();
        let size = Game::compile(b"(role a)", &budget).unwrap().bytes();
        let cache = Cache::new(2 * size + size / 2);
        for id in ["first", "second", "first", "third"] {
            cache.get_or_compile(id, b"(role a)", &budget).unwrap();
        }
        assert_eq!(["first", "second", "third"].map(|id| cache.get(id).is_some()), [true, false, true]);
    }
}
