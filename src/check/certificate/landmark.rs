//! The rule for a landmark: a sequence that has none of its uses misses the goal.
//!
//! Such a sequence never takes a revise of which the landmark lists one use, and takes one of which it lists `n` uses at
//! most `n - 1` times, its *ration*. All along it, the real domains include those of the fixpoint or of a detour: any
//! other revise leaves those as they are, and a rationed one does too, or has a detour within what it leaves.

use hashbrown::HashMap;

use super::supports::Supports;
use crate::answer::{Certificate, Detour, Landmark, Revise};
use crate::base::refusal::{CheckError, Fault, ensure};

/// The most rationed revises in a row, which bounds the recursion.
const MAX_DEPTH: usize = 1000;

pub fn check(certificate: &Certificate, landmark: &Landmark, supports: &mut Supports<'_>) -> Result<(), CheckError> {
    let mut walk = Walk { certificate, supports, rations: HashMap::new() };
    for &at in &landmark.uses {
        let (revise, count) = walk.listed(at)?;
        let ration = walk.rations.entry(revise).or_insert(u32::MAX);
        *ration = (count - 1).min(*ration);
    }
    walk.supports.change(&landmark.fixpoint)?;
    walk.visit(&landmark.detours, 0)
}

struct Walk<'a, 'b> {
    certificate: &'a Certificate,
    supports: &'a mut Supports<'b>,
    /// The uses that are left of each listed revise.
    rations: HashMap<Revise, u32>,
}

impl Walk<'_, '_> {
    fn listed(&self, at: u32) -> Result<(Revise, u32), CheckError> {
        self.certificate
            .uses
            .get(at as usize)
            .copied()
            .ok_or_else(|| Fault::UnknownId.error(format!("there is no use {at}")))
    }

    /// Checks the present domains, and the detours from them.
    fn visit(&mut self, detours: &[Detour], depth: usize) -> Result<(), CheckError> {
        if depth > MAX_DEPTH {
            return Err(CheckError::undecided("so long a detour"));
        }
        let mut followed = Vec::new();
        for branch in detours.chunk_by(|_, next| next.depth > depth + 1) {
            let Detour { depth: own, by, ref fixpoint } = branch[0];
            let (revise, _) = self.listed(by)?;
            let ration = self.rations.get(&revise).copied().unwrap_or(0);
            ensure!(own == depth + 1 && ration > 0, Fault::WrongLandmark, "a detour is out of place");
            followed.push(revise);

            let undo = self.supports.change(fixpoint)?;
            let kept = self.supports.domain(revise.variable).clone();
            self.rations.insert(revise, ration - 1);
            self.visit(&branch[1..], own)?;
            self.rations.insert(revise, ration);
            self.supports.change(&undo)?;

            let is_within = fixpoint.iter().all(|(variable, domain)| domain.is_subset(self.supports.domain(*variable)));
            ensure!(is_within, Fault::WrongLandmark, "a detour gains values");
            self.supports.confirm_kept(revise, &kept)?;
        }
        let excused = |revise: Revise| self.rations.get(&revise) == Some(&0) || followed.contains(&revise);
        self.supports.confirm(excused, self.certificate.last_is_free)
    }
}
