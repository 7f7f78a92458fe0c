//! Landmarks: from a multiset of arcs that is no explanation, a demand that every explanation meets and it does not.
//!
//! Let as many arcs act freely as can without the goal being reached. Every explanation then uses one of the arcs held
//! back, or uses a rationed arc more often than its ration (Davies, Pearce, Stuckey and Lipovetzky, ICAPS 2015).

use itertools::Itertools;

use super::gate::Standing;
use super::order::{Ordering, Uses, Verdict};
use super::sequence;
use super::workspace::Workspace;
use crate::base::limits::Stopped;
use crate::engine::ArcId;

/// The most nodes spent on showing that one more arc can be let in.
const GROWTH_NODES: usize = 200;

/// Every explanation uses one of these arcs at least so many times, not counting a last step that is free.
pub type Landmark = Vec<Uses>;

pub enum Test {
    /// An order of the arcs keeps to their counts and reaches the goal.
    Explains,
    /// The goal is missed even if all but these arcs act freely.
    Fails(Vec<Uses>),
    /// Out of nodes.
    Unknown,
}

/// Decides whether a multiset of arcs can be ordered into an explanation. Arcs are rationed only once a sequence is
/// found that overuses them, and each such sequence is passed to `found`.
pub fn test(space: &mut Workspace, multiset: &[Uses], nodes: usize, found: impl Fn(&[ArcId])) -> Result<Test, Stopped> {
    let mut rations: Vec<Uses> = Vec::new();
    loop {
        match order(space, multiset, &rations, nodes)? {
            Verdict::Unknown => return Ok(Test::Unknown),
            Verdict::Refuted => break,
            Verdict::Reached => {}
        }
        space.network.undo(space.root);
        let steps = sequence::minimise(&mut space.network, std::mem::take(&mut space.trace));
        found(&steps);
        let counts = steps[..steps.len() - usize::from(space.gate.last_is_free)].iter().counts();
        let overused = multiset.iter().filter(|uses| counts.get(&uses.arc) > Some(&(uses.count as usize)));
        match space.rng.choice(overused.copied().collect_vec()) {
            Some(uses) if !rations.contains(&uses) => rations.push(uses),
            Some(_) => return Ok(Test::Unknown),
            None => return Ok(Test::Explains),
        }
    }
    // The last ration is needed; the earlier ones may not be.
    for at in (0..rations.len().saturating_sub(1)).rev() {
        let ration = rations.remove(at);
        if order(space, multiset, &rations, GROWTH_NODES)? != Verdict::Refuted {
            rations.insert(at, ration);
        }
    }
    Ok(Test::Fails(rations))
}

fn order(space: &mut Workspace, multiset: &[Uses], rations: &[Uses], nodes: usize) -> Result<Verdict, Stopped> {
    if start(space, multiset, rations)? {
        return Ok(Verdict::Reached);
    }
    Ordering::new(space, rations, nodes).search()
}

/// Propagates the arcs that are not rationed from the root, and says whether that reaches the goal.
fn start(space: &mut Workspace, multiset: &[Uses], rations: &[Uses]) -> Result<bool, Stopped> {
    space.restart(multiset.iter().map(|uses| uses.arc));
    space.gate.reset();
    multiset.iter().for_each(|uses| space.gate.set(uses.arc, Standing::Free));
    rations.iter().for_each(|uses| space.gate.set(uses.arc, Standing::Barred));
    space.saturate()
}

/// Grows a multiset that [`test`] found to fail with these rations, and returns what had to be held back.
///
/// The `favoured` arcs are let in first, and so tend to stay out of the landmark.
pub fn cut(
    space: &mut Workspace,
    multiset: &[Uses],
    rations: &[Uses],
    favoured: Vec<ArcId>,
) -> Result<Landmark, Stopped> {
    // Between them, these three leave waiting every arc that has something to prune in some order of the rations.
    start(space, multiset, rations)?;
    Ordering::new(space, rations, usize::MAX).search()?;
    space.openings.iter().for_each(|&arc| _ = space.gate.admits(arc));

    let mut landmark = rations.iter().map(|&Uses { arc, count }| Uses { arc, count: count + 1 }).collect_vec();
    admit(space, favoured, rations, &mut landmark)?;
    let mut waiting = std::mem::take(&mut space.gate.waiting);
    space.rng.shuffle(&mut waiting);
    space.gate.is_open = true;
    admit(space, waiting, rations, &mut landmark)?;
    landmark.sort_unstable();
    Ok(landmark)
}

/// Lets in what it can of these arcs, in order, and adds the rest to the landmark.
fn admit(
    space: &mut Workspace,
    mut arcs: Vec<ArcId>,
    rations: &[Uses],
    landmark: &mut Landmark,
) -> Result<(), Stopped> {
    arcs.retain(|&arc| matches!(space.gate.standing(arc), Standing::Idle | Standing::Waiting));
    // A trial that passes is cheap unless there is an order to search, and then it pays to try many arcs at once.
    let (mut rest, mut chunk) = (&arcs[..], 1);
    while !rest.is_empty() {
        let (arcs, later) = rest.split_at(chunk.min(rest.len()));
        if let_in(space, arcs, rations)? {
            (rest, chunk) = (later, if rations.is_empty() { 1 } else { 2 * arcs.len() });
        } else if let [arc] = *arcs {
            space.gate.set(arc, Standing::Barred);
            landmark.push(Uses { arc, count: 1 });
            rest = later;
        } else {
            chunk = arcs.len() / 2;
        }
    }
    Ok(())
}

/// Lets arcs act freely, unless the goal might then be reached.
fn let_in(space: &mut Workspace, arcs: &[ArcId], rations: &[Uses]) -> Result<bool, Stopped> {
    let (before, waiting) = (space.network.checkpoint(), space.gate.waiting.len());
    space.trace.clear();
    for &arc in arcs {
        space.gate.set(arc, Standing::Free);
        space.agenda.push_arc(&space.network, arc);
    }
    let safe = !space.saturate()?
        && (rations.is_empty() || Ordering::new(space, rations, GROWTH_NODES).search()? == Verdict::Refuted);
    if !safe {
        space.network.undo(before);
        space.gate.dismiss_after(waiting);
        arcs.iter().for_each(|&arc| space.gate.set(arc, Standing::Waiting));
    }
    Ok(safe)
}
