//! Replays a proof that no uses within some cost meet every landmark, in exact integers.
//!
//! **Invariant.** If the claim of the innermost open branch is false, some open columns within the cost allowed cover
//! all the live rows. Each move keeps that so, and a branch ends where it cannot be.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::answer::{Certificate, Explanation, Revise};
use crate::base::cover_proof::{Move, PRICE_SCALE};
use crate::base::lists::Lists;
use crate::base::refusal::{CheckError, Fault, ensure};
use crate::check::effort::Effort;

/// No real proof nests deeper, and each level keeps a copy of the state.
const MAX_DEPTH: usize = 1000;

struct Matrix {
    rows: Lists<u32>,
    columns: Lists<u32>,
    costs: Vec<i128>,
}

#[derive(Clone)]
struct State {
    live: FixedBitSet,
    open: FixedBitSet,
    allowed: i128,
}

/// The landmarks have been checked, so they list only uses that exist.
pub fn check(
    explanation: &Explanation,
    certificate: &Certificate,
    most: u64,
    effort: &mut Effort<'_>,
) -> Result<(), CheckError> {
    let Certificate { uses, landmarks, proof, .. } = certificate;
    let by_revise = (0..).zip(uses).map(|(column, &(revise, _))| (revise, column)).into_group_map();
    let mut rows = Lists::default();
    for landmark in landmarks {
        // More uses of a revise meet a landmark that asks for fewer.
        let meeting = landmark.uses.iter().flat_map(|&at| {
            let (revise, count) = uses[at as usize];
            by_revise[&revise].iter().copied().filter(move |&column: &u32| uses[column as usize].1 >= count)
        });
        rows.push(meeting.sorted_unstable().dedup());
    }
    let cost = |&(revise, count): &(Revise, u32)| i128::from(explanation.weight(revise.constraint)) * i128::from(count);
    let matrix = Matrix { columns: rows.transposed(uses.len()), rows, costs: uses.iter().map(cost).collect() };
    let mut state =
        State { live: (0..landmarks.len()).collect(), open: (0..uses.len()).collect(), allowed: most.into() };

    // The state in which each open branch will be left.
    let mut afterwards = Vec::new();
    for (step, number) in proof.iter().zip(1..) {
        effort.spend(uses.len() / 8 + 1).map_err(|_| CheckError::undecided("the proof of the bound"))?;
        let played = matrix.play(step, &mut state, &mut afterwards);
        played.map_err(|error| error.about(&format!("move {number} of the proof")))?;
        while state.allowed < 0 {
            let Some(outer) = afterwards.pop() else { return Ok(()) };
            state = outer;
        }
    }
    Err(Fault::WrongBound.error("the proof ends before it shows that the landmarks need so many steps"))
}

impl Matrix {
    /// A branch that ends is left with less than nothing to spend.
    fn play(&self, step: &Move, state: &mut State, afterwards: &mut Vec<State>) -> Result<(), CheckError> {
        ensure!(afterwards.len() < MAX_DEPTH, Fault::WrongBound, "it nests too deeply");
        match *step {
            Move::Forget(ref rows) => {
                for &row in rows.iter().filter(|&&row| (row as usize) < self.rows.len()) {
                    state.live.remove(row as usize);
                }
            }
            Move::Dominated(column, by) => {
                let (own, other) = (self.rows_of(column, state)?, self.rows_of(by, state)?);
                let is_covered = |row: &u32| !state.live[*row as usize] || other.binary_search(row).is_ok();
                let holds = column != by
                    && self.costs[by as usize] <= self.costs[column as usize]
                    && own.iter().all(is_covered);
                ensure!(holds, Fault::WrongBound, "use {by} does not stand in for use {column}");
                state.open.remove(column as usize);
            }
            Move::Forced(row) => {
                let only = self.open_in(row, state)?.exactly_one().ok();
                self.take(
                    only.ok_or_else(|| Fault::WrongBound.error(format!("landmark {row} leaves a choice")))?,
                    state,
                );
            }
            Move::Bare(row) => {
                ensure!(self.open_in(row, state)?.next().is_none(), Fault::WrongBound, "landmark {row} can be met");
                state.allowed = -1;
            }
            Move::Prices(ref prices) => self.bound(prices, state)?,
            Move::Take(column) => {
                self.rows_of(column, state)?;
                state.open.remove(column as usize);
                afterwards.push(state.clone());
                self.take(column as usize, state);
            }
            Move::Part(ref rows, cost) => {
                let mut rest = State { allowed: state.allowed - i128::from(cost), ..state.clone() };
                for &row in rows {
                    for column in self.open_in(row, state)? {
                        self.cover_with(column, &mut rest);
                    }
                }
                afterwards.push(rest);
                state.live.clear();
                state.live.extend(rows.iter().map(|&row| row as usize));
                state.allowed = i128::from(cost) - 1;
            }
        }
        Ok(())
    }

    /// The rows of an open column.
    fn rows_of(&self, column: u32, state: &State) -> Result<&[u32], CheckError> {
        ensure!(state.open.contains(column as usize), Fault::WrongBound, "use {column} is not open");
        Ok(self.columns.get(column as usize))
    }

    /// The open columns of a live row.
    fn open_in<'a>(&'a self, row: u32, state: &'a State) -> Result<impl Iterator<Item = usize> + 'a, CheckError> {
        ensure!(state.live.contains(row as usize), Fault::WrongBound, "landmark {row} is not live");
        Ok(self.rows.get(row as usize).iter().map(|&column| column as usize).filter(|&column| state.open[column]))
    }

    fn take(&self, column: usize, state: &mut State) {
        state.allowed -= self.costs[column];
        self.cover_with(column, state);
    }

    fn cover_with(&self, column: usize, state: &mut State) {
        state.open.remove(column);
        for &row in self.columns.get(column) {
            state.live.remove(row as usize);
        }
    }

    /// A cover costs at least the sum of the prices, plus for each of its columns the cost less the prices of its rows.
    fn bound(&self, prices: &[(u32, u64)], state: &mut State) -> Result<(), CheckError> {
        let scale = i128::from(PRICE_SCALE);
        let mut reduced = self.costs.iter().map(|cost| cost * scale).collect_vec();
        let mut slack = state.allowed * scale;
        for &(row, price) in prices {
            slack -= i128::from(price);
            for column in self.open_in(row, state)? {
                reduced[column] -= i128::from(price);
            }
        }
        slack -= state.open.ones().map(|column| reduced[column].min(0)).sum::<i128>();
        if slack < 0 {
            state.allowed = -1;
        }
        for column in reduced.iter().positions(|&reduced| reduced > slack) {
            state.open.remove(column);
        }
        Ok(())
    }
}
