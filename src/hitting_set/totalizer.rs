//! Counting in clauses (Bailleux and Boufkhad, CP 2003), extended only as far as is asked (Martins et al., CP 2014).

use crate::base::sat::{Lit, Sat};

pub struct Totalizer {
    /// `outputs[k]` is implied if more than `k` inputs are true.
    outputs: Vec<Lit>,
    inputs: usize,
    halves: Option<Box<[Totalizer; 2]>>,
}

impl Totalizer {
    pub fn new(inputs: &[Lit]) -> Self {
        let (left, right) = inputs.split_at(inputs.len() / 2);
        match inputs {
            [] | [_] => Self { outputs: inputs.to_vec(), inputs: inputs.len(), halves: None },
            _ => {
                Self { outputs: Vec::new(), inputs: inputs.len(), halves: Some(Box::new([left, right].map(Self::new))) }
            }
        }
    }

    /// A literal that is implied if more than `count` inputs are true; `None` if there are not that many.
    pub fn exceeds(&mut self, count: usize, sat: &mut Sat) -> Option<Lit> {
        self.extend(count + 1, sat);
        self.outputs.get(count).copied()
    }

    fn extend(&mut self, outputs: usize, sat: &mut Sat) {
        let Some([left, right]) = self.halves.as_deref_mut() else { return };
        left.extend(outputs, sat);
        right.extend(outputs, sat);
        for total in self.outputs.len() + 1..=outputs.min(self.inputs) {
            let output = sat.fresh();
            for from_left in total.saturating_sub(right.inputs)..=total.min(left.inputs) {
                let at_least = |half: &Self, count: usize| count.checked_sub(1).map(|at| !half.outputs[at]);
                sat.add(
                    [at_least(left, from_left), at_least(right, total - from_left), Some(output)].into_iter().flatten(),
                );
            }
            self.outputs.push(output);
        }
    }
}
