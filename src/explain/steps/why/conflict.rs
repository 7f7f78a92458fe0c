//! Small conflicts, from which a tree can start without regard to the size of the model.

use fastrand::Rng;
use itertools::Itertools;

use crate::base::limits::Halt;
use crate::base::sat::Lit;
use crate::explain::steps::Task;
use crate::model::{ConstraintId, Excerpt, ValueSet, VarId};
use crate::oracle::Oracle;

pub enum Verdict {
    Solution(Vec<i64>),
    /// Constraints that have no solution under the question. They are minimal if the work sufficed.
    Conflict(Vec<ConstraintId>),
}

/// Decides the model without the `banned` constraints, within so much work.
pub fn find(
    task: &Task<'_>,
    oracle: &mut Oracle,
    banned: &[ConstraintId],
    work: u64,
    rng: &mut Rng,
) -> Result<Verdict, Halt> {
    let mut constraints = task.model.constraints().filter(|id| !banned.contains(id)).collect_vec();
    let selectors = oracle.selectors(constraints.iter().copied())?;
    let question = question(oracle, &task.start, task.asked());
    oracle.allow(work);
    if oracle.solve(&[&question[..], &selectors].concat())? {
        return Ok(Verdict::Solution(oracle.solution(&task.start)));
    }
    let mut selectors = selectors.into_iter();
    constraints.retain(|_| selectors.next().is_some_and(|selector| oracle.sat().failed(selector)));
    match minimised(task, constraints.clone(), work, rng) {
        Err(Halt::Stopped) => Ok(Verdict::Conflict(constraints)),
        minimal => minimal.map(Verdict::Conflict),
    }
}

/// Literals that state the assumptions, and give the variable asked about its value.
fn question(oracle: &mut Oracle, domains: &[ValueSet], asked: Option<(VarId, i64)>) -> Vec<Lit> {
    let mut lits = oracle.confine(domains, oracle.model().variables());
    lits.extend(asked.map(|(variable, value)| oracle.within(variable, &ValueSet::single(value))));
    lits
}

/// Shrinks a conflict in an oracle of its own, in which no call has to assign the rest of the model.
fn minimised(
    task: &Task<'_>,
    mut constraints: Vec<ConstraintId>,
    work: u64,
    rng: &mut Rng,
) -> Result<Vec<ConstraintId>, Halt> {
    rng.shuffle(&mut constraints);
    // The last are dropped first, and wide constraints make the hardest steps.
    constraints.sort_by_key(|&id| task.model[id].scope().len().max(1).ilog2());
    let excerpt = Excerpt::new(&task.model, constraints, task.asked().map(|(variable, _)| variable));
    let mut oracle = Oracle::new(&excerpt.model, task.largest_named(), &task.stop);
    let selectors = oracle.selectors(excerpt.model.constraints())?;
    let asked = task.asked().map(|(variable, value)| (excerpt.own_id(variable), value));
    let question = question(&mut oracle, &excerpt.select(&task.start), asked);
    oracle.allow(work);
    let Some(core) = oracle.minimal_core(&selectors, &question)? else { return Ok(excerpt.constraints) };
    Ok(core.members.into_iter().map(|at| excerpt.constraints[at]).sorted_unstable().collect())
}
