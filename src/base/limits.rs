//! How a caller bounds a run and watches it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::error::Error;

/// How long after its deadline an answer that is at hand may still be tidied.
const GRACE: Duration = Duration::from_millis(300);

/// A switch that ends a run early, with its best answer so far. Clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the run to end. Any thread or signal handler may call it.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The two bounds of a search, reported whenever one of them moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The length of the best explanation so far, or the cost of the best conflict or repair.
    pub length: usize,
    /// None is shorter, or cheaper, than this.
    pub lower_bound: usize,
}

/// The work was cut short by a [`Stop`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

/// Why some work came to no result.
#[derive(Debug)]
pub(crate) enum Halt {
    Stopped,
    Failed(Error),
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// When to give up: at a deadline, or when any of some switches is thrown. The default never does.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stop {
    deadline: Option<Instant>,
    switches: Vec<Cancel>,
}

impl Stop {
    /// Also stops at `deadline`.
    pub fn or_at(&self, deadline: Option<Instant>) -> Self {
        Self { deadline: self.deadline.into_iter().chain(deadline).min(), switches: self.switches.clone() }
    }

    /// Also stops once this share of the time that is left has passed.
    pub fn share(&self, share: f64) -> Self {
        let now = Instant::now();
        self.or_at(self.deadline.map(|deadline| now + deadline.saturating_duration_since(now).mul_f64(share)))
    }

    /// Also stops when `switch` is thrown.
    pub fn or_on(&self, switch: &Cancel) -> Self {
        Self { deadline: self.deadline, switches: self.switches.iter().chain([switch]).cloned().collect() }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub fn is_due(&self) -> bool {
        self.switches.iter().any(Cancel::is_cancelled) || self.deadline.is_some_and(|at| Instant::now() >= at)
    }

    /// Whether even the time to tidy an answer is over.
    pub fn is_overdue(&self) -> bool {
        self.deadline.is_some_and(|at| Instant::now().saturating_duration_since(at) > GRACE)
    }

    pub fn poll(&self) -> Result<(), Stopped> {
        if self.is_due() { Err(Stopped) } else { Ok(()) }
    }
}
