//! A matching that grows by one member at a time, by Kuhn's method. What has a partner keeps one, so the order of the
//! attempts says who goes without. [`synth::Matching`] is faster, and leaves that to chance.

use synth::Incidence;

#[derive(Default)]
pub(super) struct Pairing {
    /// The partner of each member of the other side.
    pub partners: Vec<Option<usize>>,
    /// Those of the other side that have been tried since the last success. After a failure, all have partners.
    pub visited: Vec<usize>,
    is_visited: Vec<bool>,
}

impl Pairing {
    pub fn grow(&mut self, others: usize) {
        self.partners.resize(others, None);
        self.is_visited.resize(others, false);
    }

    pub fn forget_visits(&mut self) {
        self.visited.drain(..).for_each(|other| self.is_visited[other] = false);
    }

    /// Finds a partner for `member`, among its `choices`, if others can move to make room.
    pub fn pair(&mut self, member: usize, choices: impl Fn(usize) -> Incidence) -> bool {
        // A member, its choices, and how many of them it has tried.
        let mut path = vec![(member, choices(member), 0)];
        while let Some((member, own, tried)) = path.last_mut() {
            if *tried == 0
                && let Some(&free) = own.iter().find(|&&other| self.partners[other].is_none())
            {
                self.partners[free] = Some(*member);
                path.pop();
                path.iter().for_each(|(member, own, tried)| self.partners[own[tried - 1]] = Some(*member));
                self.forget_visits();
                return true;
            }
            let Some(&other) = own.get(*tried) else {
                path.pop();
                continue;
            };
            *tried += 1;
            if !std::mem::replace(&mut self.is_visited[other], true) {
                self.visited.push(other);
                path.extend(self.partners[other].map(|rival| (rival, choices(rival), 0)));
            }
        }
        false
    }
}
