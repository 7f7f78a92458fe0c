//! The Lagrangian bound of a cover, by the volume algorithm (Barahona and Anbil, 2000).
//!
//! Any price of 0 or more on each row gives a bound: the sum of the prices, less the amount by which each column's rows
//! are worth more than it costs. So however the ascent goes, the result is sound.
//!
//! Each round moves the prices along the rows' *deficits* under a running average of the columns that were worth
//! taking. The average damps the zigzag of a plain subgradient, and estimates the linear relaxation's solution.

use super::cover::Cover;

/// A bound counts only if it clears an integer by this much, far more than rounding errors can add up to.
pub const MARGIN: f64 = 1e-4;

pub struct Relaxation {
    pub bound: f64,
    /// Each column's cost less the prices of its rows.
    pub reduced: Vec<f64>,
    /// An estimate of each column's value in the linear relaxation.
    pub usage: Vec<f64>,
}

impl Relaxation {
    /// Works out the bound and the reduced costs for other prices, one for each row.
    pub fn reprice(&mut self, cover: &Cover, prices: &[f64]) {
        self.bound = evaluate(cover, prices, &mut self.reduced, &mut 0);
    }

    /// Raises the bound toward `goal`, for at most so many rounds. `prices` is indexed by row name. Returns the work
    /// too.
    pub fn ascend(cover: &Cover, prices: &mut [f64], goal: f64, rounds: usize) -> (Self, u64) {
        let mut own: Vec<f64> = cover.row_names.iter().map(|&name| prices[name as usize]).collect();
        let mut reduced = Vec::new();
        let mut trial_reduced = Vec::new();
        let mut trial = own.clone();
        let mut work = 0;
        let mut bound = evaluate(cover, &own, &mut reduced, &mut work);
        trial_reduced.clone_from(&reduced);
        // How far each row is from being covered by `usage`.
        let mut usage = vec![0.0; reduced.len()];
        let mut deficit = vec![1.0; own.len()];
        let mut scale = 0.3;
        let mut failures = 0;
        for round in 0..rounds {
            let blend = (1.0 / (round as f64 + 1.5)).max(0.08);
            for deficit in &mut deficit {
                *deficit += blend * (1.0 - *deficit);
            }
            for (column, usage) in usage.iter_mut().enumerate() {
                *usage *= 1.0 - blend;
                if trial_reduced[column] < 0.0 {
                    *usage += blend;
                    for &row in cover.columns.get(column) {
                        deficit[row as usize] -= blend;
                    }
                    work += cover.columns.get(column).len();
                }
            }
            // A row that is covered too often and has no price left cannot move, and does not count.
            let norm: f64 =
                deficit.iter().zip(&own).map(|(&d, &price)| if d > 0.0 || price > 0.0 { d * d } else { 0.0 }).sum();
            if bound > goal || norm < 1e-9 {
                break;
            }
            let step = scale * (goal + 0.5 - bound).min(3.0) / norm;
            for (trial, own, deficit) in itertools::izip!(&mut trial, &own, &deficit) {
                *trial = (own + step * deficit).max(0.0);
            }
            let value = evaluate(cover, &trial, &mut trial_reduced, &mut work);
            if value > bound {
                bound = value;
                scale = (scale * 1.3).min(2.0);
                failures = 0;
                std::mem::swap(&mut own, &mut trial);
                reduced.clone_from(&trial_reduced);
            } else {
                failures += 1;
                if failures > 2 {
                    scale *= 0.8;
                }
            }
        }
        for (&name, price) in cover.row_names.iter().zip(own) {
            prices[name as usize] = price;
        }
        (Self { bound, reduced, usage }, work as u64)
    }
}

/// The bound for these prices. Leaves the reduced costs in `reduced`.
fn evaluate(cover: &Cover, prices: &[f64], reduced: &mut Vec<f64>, work: &mut usize) -> f64 {
    reduced.clear();
    reduced.extend(cover.costs.iter().map(|&cost| cost as f64));
    let mut total = 0.0;
    for (row, &price) in prices.iter().enumerate().filter(|&(_, &price)| price > 0.0) {
        total += price;
        for &column in cover.rows.get(row) {
            reduced[column as usize] -= price;
        }
        *work += cover.rows.get(row).len();
    }
    *work += 3 * (prices.len() + reduced.len());
    total + reduced.iter().map(|reduced| reduced.min(0.0)).sum::<f64>()
}
