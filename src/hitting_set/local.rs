//! Hitting sets within a given cost by swaps, with a rising weight on each set that stays unhit (after Gao, Yao, Weise and
//! Li, "An efficient local search heuristic with row weighting for the unicost set covering problem", 2015).
//!
//! **Idea.** Remove the chosen element that is missed least, and add the best element of a random unhit set. Sets that
//! stay unhit grow heavier, until it pays to leave a local optimum.
//!
//! **Invariant.** The score of a chosen element is the weight of the sets that it alone hits. That of any other is the
//! weight of the unhit sets that it would hit.

use super::Element;

/// Scores are compared for each unit of cost, in multiples of one over this.
const RATE_SCALE: u64 = 1 << 20;

#[derive(Clone, Default)]
struct ElementState {
    cost: usize,
    /// What its score is multiplied by in place of dividing it by its cost.
    rate: u64,
    sets: Vec<u32>,
    /// If it is chosen, the weight of the sets that only it hits; if not, the weight of the unhit sets that it is in.
    score: u64,
    chosen: bool,
    moved_at: u64,
    /// False from its removal until a set of its own changes, so that a swap is not undone at once.
    may_return: bool,
    requires: Option<Element>,
    /// How many chosen elements require it.
    required: u32,
}

#[derive(Clone, Copy)]
struct SetState {
    weight: u32,
    hits: u32,
    /// The exclusive or of its chosen elements, which names the element when there is just one.
    hitters: Element,
    /// Its place in `unhit`.
    place: u32,
}

pub struct LocalSearch {
    elements: Vec<ElementState>,
    sets: Vec<SetState>,
    members: Vec<Box<[Element]>>,
    chosen: Vec<Element>,
    /// What those cost, and the least that any element does.
    spent: usize,
    least_cost: usize,
    unhit: Vec<u32>,
    rng: fastrand::Rng,
    clock: u64,
    /// Sets and elements visited so far.
    pub work: u64,
}

impl LocalSearch {
    pub fn new(seed: u64) -> Self {
        Self {
            elements: Vec::new(),
            sets: Vec::new(),
            members: Vec::new(),
            chosen: Vec::new(),
            spent: 0,
            least_cost: usize::MAX,
            unhit: Vec::new(),
            rng: fastrand::Rng::with_seed(seed),
            clock: 0,
            work: 0,
        }
    }

    /// Adds an element that can be chosen only together with the one it `requires`.
    pub fn add_element(&mut self, cost: usize, requires: Option<Element>) {
        let rate = RATE_SCALE.checked_div(cost as u64).map_or(4 * RATE_SCALE, |rate| rate.max(1));
        self.least_cost = self.least_cost.min(cost);
        self.elements.push(ElementState { cost, rate, requires, may_return: true, ..ElementState::default() });
    }

    /// Adds a set of one or more distinct elements.
    pub fn add_set(&mut self, members: &[Element]) {
        let number = self.sets.len() as u32;
        let mut set = SetState { weight: 1, hits: 0, hitters: 0, place: self.unhit.len() as u32 };
        for &member in members {
            let element = &mut self.elements[member as usize];
            element.sets.push(number);
            set.hits += u32::from(element.chosen);
            set.hitters ^= if element.chosen { member } else { 0 };
        }
        match set.hits {
            0 => {
                self.unhit.push(number);
                for &member in members {
                    self.elements[member as usize].score += 1;
                }
            }
            1 => self.elements[set.hitters as usize].score += 1,
            _ => {}
        }
        self.sets.push(set);
        self.members.push(members.into());
    }

    pub fn chosen(&self) -> &[Element] {
        &self.chosen
    }

    /// Goes on from these elements.
    pub fn restart_from(&mut self, elements: &[Element]) {
        for element in self.chosen.clone().into_iter().filter(|element| !elements.contains(element)) {
            self.flip(element);
        }
        for &element in elements {
            if !self.elements[element as usize].chosen {
                self.flip(element);
            }
        }
    }

    /// Whether [`Self::chosen`] came to hit every set at a cost of at most `size` within so many swaps.
    pub fn find(&mut self, size: usize, swaps: usize) -> bool {
        self.cut_down_to(size);
        for _ in 0..swaps {
            let Some(room) = size.checked_sub(self.least_cost).filter(|_| !self.unhit.is_empty()) else { break };
            self.cut_down_to(room);
            self.add_best();
            self.cut_down_to(size);
            for &set in &self.unhit {
                self.sets[set as usize].weight += 1;
                for &member in &self.members[set as usize] {
                    self.elements[member as usize].score += 1;
                }
                self.work += self.members[set as usize].len() as u64;
            }
        }
        self.unhit.is_empty()
    }

    fn cut_down_to(&mut self, cost: usize) {
        while self.spent > cost {
            self.remove_cheapest();
        }
    }

    fn remove_cheapest(&mut self) {
        let rank = |&element: &Element| {
            let state = &self.elements[element as usize];
            (state.required > 0, state.moved_at == self.clock, state.score.saturating_mul(state.rate), state.moved_at)
        };
        self.work += self.chosen.len() as u64;
        if let Some(element) = self.chosen.iter().copied().min_by_key(rank) {
            self.flip(element);
        }
    }

    fn add_best(&mut self) {
        let set = self.unhit[self.rng.usize(..self.unhit.len())];
        let missing =
            |element: Element| self.elements[element as usize].requires.filter(|&r| !self.elements[r as usize].chosen);
        let rank = |&element: &Element| {
            let state = &self.elements[element as usize];
            (state.may_return, state.score.saturating_mul(state.rate), std::cmp::Reverse(state.moved_at))
        };
        let best = self.members[set as usize].iter().copied().max_by_key(rank);
        if let Some(element) = std::iter::successors(best, |&element| missing(element)).last() {
            self.flip(element);
        }
    }

    fn flip(&mut self, element: Element) {
        self.clock += 1;
        let state = &mut self.elements[element as usize];
        let adding = !state.chosen;
        let sets = std::mem::take(&mut state.sets);
        let score = state.score;
        let signed = |weight: u32| if adding { u64::from(weight).wrapping_neg() } else { weight.into() };
        for &number in &sets {
            let set = &mut self.sets[number as usize];
            let others = set.hits - u32::from(!adding);
            let other = set.hitters ^ if adding { 0 } else { element };
            set.hits = others + u32::from(adding);
            set.hitters ^= element;
            let change = signed(set.weight);
            if others == 1 {
                let sole = &mut self.elements[other as usize];
                sole.score = sole.score.wrapping_add(change);
            } else if others == 0 {
                for &member in &self.members[number as usize] {
                    let member = &mut self.elements[member as usize];
                    member.score = member.score.wrapping_add(change);
                    member.may_return = true;
                }
                self.work += self.members[number as usize].len() as u64;
                self.mark_unhit(number, !adding);
            }
        }
        self.work += sets.len() as u64;
        // What it gained by coming is what it would lose by going.
        let state = &mut self.elements[element as usize];
        self.spent = if adding { self.spent + state.cost } else { self.spent - state.cost };
        state.chosen = adding;
        state.sets = sets;
        state.score = score;
        state.moved_at = self.clock;
        state.may_return = adding;
        if let Some(required) = state.requires {
            let count = &mut self.elements[required as usize].required;
            *count = if adding { *count + 1 } else { *count - 1 };
        }
        if adding { self.chosen.push(element) } else { self.chosen.retain(|&other| other != element) }
    }

    fn mark_unhit(&mut self, set: u32, unhit: bool) {
        if unhit {
            self.sets[set as usize].place = self.unhit.len() as u32;
            self.unhit.push(set);
        } else {
            let place = self.sets[set as usize].place;
            self.unhit.swap_remove(place as usize);
            if let Some(&moved) = self.unhit.get(place as usize) {
                self.sets[moved as usize].place = place;
            }
        }
    }
}
