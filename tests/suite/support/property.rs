//! Properties of random cases, whose failures shrink. The library's own tests share this file.
//!
//! A generator is a plain function that draws from an [`Rng`], which records each choice on a tape. Every tape replays
//! as a valid case, and a shorter tape of smaller numbers as a simpler one, so quickcheck shrinks any case by shrinking
//! its tape. Write a generator so that its first option is the simplest.

#![allow(dead_code, reason = "each of the two test programs uses a part")]

use std::cell::Cell;
use std::ops::{Bound, RangeBounds};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use quickcheck::{Arbitrary, Gen};

/// The most runs spent on shrinking one failure.
const SHRINKING_RUNS: usize = 50_000;

/// Runs a property on `count` cases, the same ones each time. If one panics, so does this, on the simplest that it finds.
pub fn for_all(count: u64, mut property: impl FnMut(&mut Rng)) {
    let mut seeds = Gen::from_size_and_seed(100, 1);
    for case in 0..count {
        // Arbitrary integers often repeat the extremes.
        let fresh = fastrand::Rng::with_seed(u64::arbitrary(&mut seeds) ^ case);
        if let Some(tape) = failure(&mut property, Rng { fresh: Some(fresh), ..Rng::default() }) {
            let simplest = shrink(&mut property, tape.clone());
            eprintln!("case {case} fails; its {} choices shrink to {simplest:?}", tape.len());
            property(&mut Rng { is_shown: true, ..Rng::replaying(simplest) });
            panic!("the property does not fail every time; it first did on the choices {tape:?}");
        }
    }
}

/// Takes any of quickcheck's simpler tapes that still fails, until none does.
fn shrink(property: &mut impl FnMut(&mut Rng), mut tape: Vec<u64>) -> Vec<u64> {
    let mut candidates = tape.shrink();
    for _ in 0..SHRINKING_RUNS {
        let Some(candidate) = candidates.next() else { break };
        // A replay may run past its tape's end, so what it records need not be simpler.
        if let Some(used) = failure(property, Rng::replaying(candidate))
            && (used.len(), &used) < (tape.len(), &tape)
        {
            tape = used;
            candidates = tape.shrink();
        }
    }
    tape
}

/// The choices that the property made, if it panics. The panic is not printed.
fn failure(property: &mut impl FnMut(&mut Rng), mut rng: Rng) -> Option<Vec<u64>> {
    thread_local!(static IS_QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_QUIET.get() {
                print(info);
            }
        }));
    });
    let was_quiet = IS_QUIET.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| property(&mut rng)));
    IS_QUIET.set(was_quiet);
    outcome.is_err().then_some(rng.tape)
}

/// The source of a case's choices.
#[derive(Default)]
pub struct Rng {
    /// Absent in a replay, which reads `script` and then zeros.
    fresh: Option<fastrand::Rng>,
    script: Vec<u64>,
    tape: Vec<u64>,
    is_shown: bool,
}

macro_rules! integers {
    ($($integer:ident),*) => {$(
        /// Uniform in the range. It shrinks towards the low end.
        pub fn $integer(&mut self, range: impl RangeBounds<$integer>) -> $integer {
            let low = match range.start_bound() {
                Bound::Included(&low) => low,
                Bound::Excluded(&below) => below + 1,
                Bound::Unbounded => $integer::MIN,
            };
            let high = match range.end_bound() {
                Bound::Included(&high) => high,
                Bound::Excluded(&above) => above - 1,
                Bound::Unbounded => $integer::MAX,
            };
            assert!(low <= high, "an empty range");
            let most = high.abs_diff(low) as u64;
            low.wrapping_add(self.draw(most, |fresh| fresh.u64(..=most)) as $integer)
        }
    )*};
}

impl Rng {
    fn replaying(script: Vec<u64>) -> Self {
        Self { script, ..Self::default() }
    }

    /// Makes and records one choice in `0..=most`.
    fn draw(&mut self, most: u64, sample: impl FnOnce(&mut fastrand::Rng) -> u64) -> u64 {
        let choice = match &mut self.fresh {
            Some(fresh) => sample(fresh),
            None => self.script.get(self.tape.len()).map_or(0, |&choice| choice.min(most)),
        };
        self.tape.push(choice);
        choice
    }

    integers!(u8, u64, usize, i32, i64);

    pub fn bool(&mut self) -> bool {
        self.chance(0.5)
    }

    /// True with this probability. It shrinks to false.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.draw(u64::from(probability > 0.0), |fresh| u64::from(fresh.f64() < probability)) == 1
    }

    pub fn choice<T>(&mut self, items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>) -> Option<T> {
        let mut items = items.into_iter();
        let last = items.len().checked_sub(1)?;
        items.nth(self.usize(..=last))
    }

    /// `count` of the items, or all if there are fewer, in their own order. It shrinks to the first ones.
    pub fn choose_multiple<T>(&mut self, items: impl IntoIterator<Item = T>, count: usize) -> Vec<T> {
        let mut left: Vec<_> = items.into_iter().enumerate().collect();
        let mut chosen = Vec::new();
        while chosen.len() < count && !left.is_empty() {
            chosen.push(left.remove(self.usize(..left.len())));
        }
        chosen.sort_by_key(|&(place, _)| place);
        chosen.into_iter().map(|(_, item)| item).collect()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for at in 1..items.len() {
            items.swap(at, at - self.usize(..=at));
        }
    }

    /// Prints a description of the case, if it is the failure that is reported.
    pub fn show(&self, describe: impl FnOnce() -> String) {
        if self.is_shown {
            eprintln!("{}", describe());
        }
    }
}
