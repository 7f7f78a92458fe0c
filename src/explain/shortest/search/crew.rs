//! Shares the time among the parts of the search, and the search among threads.

use super::bounds::Bounds;
use super::forward::Forward;
use super::lower::Prover;
use super::upper::Improver;
use super::workspace::Workspace;
use crate::base::limits::Stopped;
use crate::engine::ArcId;

/// The work done on one thread before others are started: the quickest searches end sooner than a thread pays for itself.
const SOLO_WORK: u64 = 30_000;
/// Each thread has a copy of the network and of the landmarks.
const MAX_THREADS: usize = 8;
/// The upper bound is stale once the work and the attempts since it last fell pass these, and twice the work before.
const FRESH_WORK: u64 = 200_000;
const FRESH_ATTEMPTS: usize = 50;

/// What a unit of work is charged to each task. The task with the least charges goes next.
const PROVING: u64 = 8;
const IMPROVING: u64 = 32;
const IMPROVING_WHEN_STALE: u64 = 160;
const SEARCHING_FORWARD: u64 = 8;
const SEARCHING_FORWARD_WHEN_AHEAD: u64 = 1;

/// Works on both bounds from the explanation `start`, until it is stopped, as it is when they meet.
pub fn prove(
    space: &mut Workspace,
    bounds: &Bounds<'_>,
    start: Vec<ArcId>,
    forward: Option<Forward>,
    threads: usize,
) -> Result<(), Stopped> {
    space.gate.last_is_free = start.iter().any(|&arc| space.network.wiring.is_wide(arc));
    let mut crew = Crew { improver: Improver::new(start), prover: Prover::new(space), forward };
    crew.work(space, bounds, if threads > 1 { SOLO_WORK } else { u64::MAX })?;
    std::thread::scope(|scope| {
        for _ in 1..threads.min(MAX_THREADS) {
            let mut own = space.clone();
            own.rng = space.rng.fork();
            let mut helper = Crew { improver: crew.improver.clone(), prover: Prover::new(&mut own), forward: None };
            // If the system has no thread to give, the others do without.
            _ = std::thread::Builder::new().spawn_scoped(scope, move || helper.work(&mut own, bounds, u64::MAX));
        }
        crew.work(space, bounds, u64::MAX)
    })
}

/// The tasks of one thread. They take turns by work done, not by time, so that a run on one thread can be repeated.
struct Crew {
    improver: Improver,
    prover: Prover,
    forward: Option<Forward>,
}

impl Crew {
    fn work(&mut self, space: &mut Workspace, bounds: &Bounds<'_>, amount: u64) -> Result<(), Stopped> {
        let (start, [mut improving, mut proving, mut searching]) = (space.network.work, [0_u64; 3]);
        let (mut upper, mut improved_at, mut attempts) = (bounds.upper(), 0, 0);
        loop {
            let done = space.network.work - start;
            if done >= amount {
                return Ok(());
            }
            space.network.stop.poll()?;
            if bounds.upper() < upper {
                (upper, improved_at, attempts) = (bounds.upper(), done, 0);
            }
            let (account, price);
            if let Some(forward) = self.forward.as_mut().filter(|_| searching < proving) {
                let is_ahead = forward.bound() >= bounds.lower();
                (account, price) =
                    (&mut searching, if is_ahead { SEARCHING_FORWARD_WHEN_AHEAD } else { SEARCHING_FORWARD });
                if !forward.step(space, bounds)? {
                    self.forward = None;
                }
            } else if improving <= proving {
                attempts += 1;
                let is_stale = done > 3 * improved_at + FRESH_WORK && attempts > FRESH_ATTEMPTS;
                (account, price) = (&mut improving, if is_stale { IMPROVING_WHEN_STALE } else { IMPROVING });
                self.improver.step(space, bounds)?;
            } else {
                (account, price) = (&mut proving, PROVING);
                self.prover.step(space, bounds)?;
            }
            *account += price * (space.network.work - start - done + 1);
        }
    }
}
