//! The order of decisions: variable move-to-front (Ryan, 2004; Biere and Fröhlich, 2015). Unlike a heap,
//! it costs nothing when a whole model is taken back.

#[derive(Clone, Copy, Default)]
struct Link {
    /// Its neighbours, or 0.
    older: u32,
    newer: u32,
    /// When it was last moved to the front.
    stamp: u64,
}

/// A list of all variables. Entry 0 is no variable, and closes the ring.
#[derive(Default)]
pub(super) struct Queue {
    links: Vec<Link>,
    /// All variables that are newer than this one have a value.
    cursor: usize,
    clock: u64,
}

impl Queue {
    pub fn grow(&mut self, count: usize) {
        let new = self.links.len().max(1)..count;
        self.links.resize(count, Link::default());
        for variable in new {
            self.push(variable);
            self.cursor = variable;
        }
    }

    fn push(&mut self, variable: usize) {
        let older = std::mem::replace(&mut self.links[0].older, variable as u32);
        self.clock += 1;
        self.links[older as usize].newer = variable as u32;
        self.links[variable] = Link {
            older,
            newer: 0,
            stamp: self.clock,
        };
    }

    /// Moves some variables to the front, in the order that they had. They must have values.
    pub fn bump(&mut self, variables: &mut [usize]) {
        variables.sort_unstable_by_key(|&variable| self.links[variable].stamp);
        for &variable in &*variables {
            let Link { older, newer, .. } = self.links[variable];
            self.links[older as usize].newer = newer;
            self.links[newer as usize].older = older;
            self.push(variable);
        }
    }

    /// Hears that a variable has lost its value.
    #[inline]
    pub fn release(&mut self, variable: usize) {
        if self.links[variable].stamp > self.links[self.cursor].stamp {
            self.cursor = variable;
        }
    }

    /// The newest variable without a value.
    pub fn next(&mut self, is_open: impl Fn(usize) -> bool) -> Option<usize> {
        while self.cursor != 0 && !is_open(self.cursor) {
            self.cursor = self.links[self.cursor].older as usize;
        }
        (self.cursor != 0).then_some(self.cursor)
    }
}
