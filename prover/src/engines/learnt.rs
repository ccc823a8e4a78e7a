//! What the engines keep from one turn to the next.

use std::any::Any;

/// Something that an engine has found out about the game, or about a match of it. Each type is kept
/// once.
pub(crate) trait Lesson: Any {
    /// Forgets all that speaks of claims, so that the inquiry can drop them.
    fn forget_claims(&mut self) {}

    /// The steps that it has taken to follow a match.
    fn effort(&self) -> u64 {
        0
    }
}

#[derive(Default)]
pub(crate) struct Learnt(Vec<Box<dyn Lesson>>);

impl Learnt {
    pub fn get<T: Lesson>(&mut self) -> Option<&mut T> {
        self.0
            .iter_mut()
            .find_map(|lesson| (&mut **lesson as &mut dyn Any).downcast_mut())
    }

    pub fn get_or_default<T: Lesson + Default>(&mut self) -> &mut T {
        let lesson = self.take::<T>().unwrap_or_default();
        self.0.push(Box::new(lesson));
        let last = self
            .0
            .last_mut()
            .and_then(|last| (&mut **last as &mut dyn Any).downcast_mut());
        #[allow(clippy::expect_used, reason = "it has just been put there")]
        last.expect("the last lesson is of this type")
    }

    pub fn take<T: Lesson>(&mut self) -> Option<T> {
        let is_it = |lesson: &dyn Lesson| (lesson as &dyn Any).is::<T>();
        let place = self.0.iter().position(|lesson| is_it(&**lesson))?;
        let lesson: Box<dyn Any> = self.0.remove(place);
        lesson.downcast().ok().map(|lesson| *lesson)
    }

    pub fn insert<T: Lesson>(&mut self, lesson: T) {
        match self.get() {
            Some(earlier) => *earlier = lesson,
            None => self.0.push(Box::new(lesson)),
        }
    }

    pub fn forget_claims(&mut self) {
        self.0.iter_mut().for_each(|lesson| lesson.forget_claims());
    }

    pub fn effort(&self) -> u64 {
        self.0.iter().map(|lesson| lesson.effort()).sum()
    }
}
