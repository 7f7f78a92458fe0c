//! The weighted sum of the rows of a count: need against room.

use std::ops::Index;

use hashbrown::HashMap;

use super::maximum::Within;
use super::sum::{Sum, plus, times};
use crate::answer::{Inference, Row, Rule, Sense};
use crate::check::effort::{Effort, Undecided};
use crate::model::{Expr, Model, ValueSet, VarId, saturate};

/// What the rows of a count add up to. The count holds if `need` exceeds `room` and all the leftovers together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tally {
    /// The weighted total of the bounds that say "at least".
    pub need: i128,
    /// The weighted total of the bounds that say "at most".
    pub room: i128,
    pub leftovers: Vec<Leftover>,
}

/// Terms that do not cancel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Leftover {
    /// The variable that they are on, the one term if it is on several, or the total of the numbers within the terms.
    pub term: Expr,
    /// The most by which they add more to the need's side than to the room's. It is not 0, and may be negative.
    pub most: i128,
}

/// Adds up a count within its facts, supposing a value that its first derived fact removes. It does not check the rows.
///
/// `None` if the step is no count, or if its sum has no bound within 128 bits.
pub(crate) fn tally(model: &Model, step: &Inference) -> Option<Tally> {
    let Rule::Count(rows) = &step.rule else { return None };
    let mut domains = Narrowed { model, changed: HashMap::new() };
    for fact in &step.because {
        domains.changed.insert(fact.variable, domains[fact.variable].difference(&fact.removed));
    }
    if let Some(fact) = step.derives.first() {
        domains.changed.insert(fact.variable, domains[fact.variable].intersection(&fact.removed));
    }
    Tally::of(rows, &domains, &mut Effort::until(&|| false)).ok()?
}

/// The declared domains but for a few, without a copy of the rest.
struct Narrowed<'a> {
    model: &'a Model,
    changed: HashMap<VarId, ValueSet>,
}

impl Index<VarId> for Narrowed<'_> {
    type Output = ValueSet;
    fn index(&self, variable: VarId) -> &ValueSet {
        self.changed.get(&variable).unwrap_or_else(|| self.model[variable].domain())
    }
}

impl Tally {
    /// `None` if some leftover has no bound.
    pub(super) fn of(rows: &[Row], domains: &impl Within, effort: &mut Effort<'_>) -> Result<Option<Self>, Undecided> {
        let mut tally = Self { need: 0, room: 0, leftovers: Vec::new() };
        let mut excess = Sum::default();
        for row in rows {
            effort.spend(row.terms.len())?;
            let weight = i128::from(row.weight);
            let (total, factor) = match row.sense {
                Sense::AtLeast => (&mut tally.need, weight),
                Sense::AtMost => (&mut tally.room, -weight),
            };
            *total = plus(*total, times(weight, row.bound.into())?)?;
            excess.add_terms(factor, &row.terms)?;
        }
        for group in excess.groups() {
            let Some(most) = group.most(domains, effort)? else { return Ok(None) };
            tally.leftovers.push(Leftover { term: group.subject, most });
        }
        tally.leftovers.push(Leftover { term: saturate(excess.constant).into(), most: excess.constant });
        tally.leftovers.retain(|leftover| leftover.most != 0);
        Ok(Some(tally))
    }

    /// The greatest need that could be met.
    pub(super) fn most(&self) -> Result<i128, Undecided> {
        self.leftovers.iter().try_fold(self.room, |total, leftover| plus(total, leftover.most))
    }
}
