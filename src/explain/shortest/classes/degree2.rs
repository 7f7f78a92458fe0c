//! Paths and cycles, with domains of any size (Theorem 1).
//!
//! A *run* is `X1 <- X0, X2 <- X1, ...`, and may lap its cycle. One run is enough: two that meet at a variable unroll
//! into an unsatisfiable path, which a single sweep refutes at the same cost. So after `l` levels each arc holds what
//! the run of length `l` that ends in it leaves, and an arc is looked at again only when the one before it lost values.

use crate::engine::{ArcId, Network, Wiring};
use crate::explain::shortest::search::{Miss, longest_trace, slow_cycle};
use crate::model::{ConstraintId, ValueSet, VarId};
use crate::question::Goal;

/// The other constraint of each variable.
struct Links<'a> {
    wiring: &'a Wiring,
    of: Vec<[Option<ConstraintId>; 2]>,
}

impl<'a> Links<'a> {
    fn new(wiring: &'a Wiring, constraints: &[ConstraintId]) -> Self {
        let mut of = vec![[None; 2]; wiring.model.variables().len()];
        for &constraint in constraints {
            for variable in wiring.scope(constraint) {
                let [earlier, _] = of[variable.index()];
                of[variable.index()] = [Some(constraint), earlier];
            }
        }
        Self { wiring, of }
    }

    /// The arc that revises `variable` in its constraint other than that of `arc`.
    fn other_arc(&self, variable: VarId, arc: ArcId) -> Option<ArcId> {
        let other = self.of[variable.index()].into_iter().flatten().find(|&id| id != self.wiring.constraint(arc))?;
        self.wiring.find_arc(variable, other)
    }

    /// The other direction of a binary constraint.
    fn reverse(&self, arc: ArcId) -> Option<ArcId> {
        let constraint = self.wiring.constraint(arc);
        (self.wiring.scope(constraint).len() == 2)
            .then(|| self.wiring.arc_of(constraint, 1 - self.wiring.position(arc)))
    }

    /// The arc before this one in a run.
    fn previous(&self, arc: ArcId) -> Option<ArcId> {
        self.other_arc(self.wiring.targets(self.reverse(arc)?)[0], arc)
    }

    /// The run of this length that ends in `last`.
    fn run(&self, last: ArcId, length: usize) -> Vec<ArcId> {
        let mut run: Vec<_> = std::iter::successors(Some(last), |&arc| self.previous(arc)).take(length).collect();
        run.reverse();
        run
    }
}

/// A shortest explanation, if one is shorter than `to_beat`.
pub fn solve(network: &mut Network, constraints: &[ConstraintId], to_beat: usize) -> Result<Option<Vec<ArcId>>, Miss> {
    let wiring = network.wiring.clone();
    let links = &Links::new(&wiring, constraints);
    // The arcs in which a run of the present length ends, each with what the run has left of the variable before it.
    let arcs_of =
        |&id: &ConstraintId| (0..wiring.scope(id).len()).map(move |position| links.wiring.arc_of(id, position));
    let mut level: Vec<(ArcId, Option<Box<ValueSet>>)> =
        constraints.iter().flat_map(arcs_of).map(|arc| (arc, None)).collect();
    // What the best run so far that ends in each arc leaves, if it removes anything.
    let mut left: Vec<Option<Box<ValueSet>>> = vec![None; wiring.arcs().len()];
    // A run that ends in a unary constraint, and so is a step longer than those of the present level.
    let mut capped = None;
    for length in 1..to_beat {
        if capped.is_some() || level.is_empty() {
            break;
        } else if length > longest_trace(&wiring) || (length % 64 == 0 && network.stop.is_due()) {
            let cycle = slow_cycle(&wiring, &links.run(level[0].0, 100), length);
            return Err(Miss::Unknown(format!(
                "No run of fewer than {length} revises reaches the goal, and longer ones were not tried.{cycle}"
            )));
        }
        // The first level visits every arc; the later ones are short, and are polled above.
        let first = length == 1;
        for (arc, input) in std::mem::take(&mut level) {
            if first {
                network.poll()?;
            }
            let variable = wiring.targets(arc)[0];
            let source = links.reverse(arc).map(|reverse| wiring.targets(reverse)[0]);
            let Some(supported) = revised(network, arc, source.zip(input.map(|input| *input))) else { continue };
            let removes_asked =
                matches!(network.goal, Goal::WhyNot(asked, value) if asked == variable && !supported.contains(value));
            if supported.is_empty() || removes_asked {
                return Ok(Some(links.run(arc, length)));
            }
            // If a shorter run left just the same, all that can follow is known.
            let before = left[arc.index()].replace(Box::new(supported.clone()));
            if before.is_some_and(|before| *before == supported) {
                continue;
            }
            let Some(onward) = links.other_arc(variable, arc) else { continue };
            if let Some(next) = links.reverse(onward) {
                level.push((next, Some(Box::new(supported))));
            } else if capped.is_none()
                && revised(network, onward, Some((variable, supported))).is_some_and(|set| set.is_empty())
            {
                capped = Some([links.run(arc, length), vec![onward]].concat());
            }
        }
    }
    Ok(capped)
}

/// What `arc` leaves of its variable when one domain is replaced by `input`, if it removes anything.
fn revised(network: &mut Network, arc: ArcId, input: Option<(VarId, ValueSet)>) -> Option<ValueSet> {
    let start = network.checkpoint();
    if let Some((variable, domain)) = input {
        network.domains.set(variable, &domain);
    }
    let pruned = network.apply(arc) != crate::engine::Outcome::Unchanged;
    let supported = pruned.then(|| network.domain(network.wiring.targets(arc)[0]));
    network.undo(start);
    supported
}
