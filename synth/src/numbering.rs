//! A set of small whole numbers that is quicker than a hash table, and is emptied in the time that it took to fill.

/// Numbers its members in the order in which they come.
#[derive(Default)]
pub(crate) struct Numbering {
    /// One more than the number of each member, and else 0.
    places: Vec<u32>,
    pub members: Vec<u32>,
}

impl Numbering {
    pub fn clear(&mut self) {
        self.members.drain(..).for_each(|member| self.places[member as usize] = 0);
    }

    #[inline]
    pub fn contains(&self, member: u32) -> bool {
        self.places.get(member as usize).is_some_and(|&place| place > 0)
    }

    /// Says whether it is new.
    #[inline]
    pub fn insert(&mut self, member: u32) -> bool {
        let count = self.members.len();
        self.number(member) == count
    }

    /// Adds it if it is new.
    #[inline]
    pub fn number(&mut self, member: u32) -> usize {
        if !self.contains(member) {
            self.places.resize(self.places.len().max(member as usize + 1), 0);
            self.members.push(member);
            self.places[member as usize] = self.members.len() as u32;
        }
        self.places[member as usize] as usize - 1
    }
}
