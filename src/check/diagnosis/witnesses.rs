//! That a conflict is minimal: for each member, values that satisfy all the others and all that is hard.
//!
//! Each witness differs from the one before in a few values, so only the constraints on those are evaluated again.

use hashbrown::HashSet;

use super::Examiner;
use crate::answer::{Conflict, Source};
use crate::base::lists::Lists;
use crate::base::refusal::{CheckError, Fault, ensure};
use crate::check::cite;
use crate::model::VarId;

pub(super) fn check(examiner: &Examiner, conflict: &Conflict, members: &HashSet<Source>) -> Result<(), CheckError> {
    let model = &examiner.model;
    let witnessed: HashSet<Source> = conflict.witnesses.iter().map(|witness| witness.without).collect();
    ensure!(
        witnessed == *members,
        Fault::WrongWitness,
        "it is called minimal, but its witnesses are not those of its members"
    );
    if members.is_empty() {
        return Ok(());
    }
    let domains = examiner.domains(|assumption| !examiner.weights.contains_key(&Source::Assumption(assumption)));
    ensure!(model.variables().all(|x| !domains[x].is_empty()), Fault::WrongWitness, "what is hard empties a domain");

    let hard = model.constraints().map(Source::Constraint).filter(|source| !examiner.weights.contains_key(source));
    let in_force: Vec<Source> = conflict.subset.members().chain(hard).collect();
    let pairs = in_force.iter().enumerate().flat_map(|(at, source)| {
        let scope = match source {
            Source::Constraint(id) => model[*id].scope(),
            Source::Assumption(assumption) => std::slice::from_ref(&assumption.variable),
        };
        scope.iter().map(move |variable| (variable.index(), at))
    });
    let incident = Lists::group(model.variables().len(), pairs);
    let mut values: Vec<Option<i64>> = vec![None; model.variables().len()];
    let holds = |source: Source, values: &[Option<i64>]| {
        let value = |variable: VarId| values[variable.index()];
        match source {
            Source::Assumption(assumption) => {
                value(assumption.variable).is_some_and(|value| assumption.allowed().contains(value))
            }
            Source::Constraint(id) => {
                model[id].scope().iter().all(|&variable| value(variable).is_some())
                    && model[id].is_satisfied(|variable| value(variable).unwrap_or_default()) == Some(true)
            }
        }
    };

    // The positions in `in_force` that are not known to hold.
    let mut open: Vec<usize> = (0..in_force.len()).collect();
    let mut is_open = vec![true; in_force.len()];
    for witness in &conflict.witnesses {
        let without = || witness.without.label(model);
        for &(variable, value) in &witness.changes {
            cite::known_variable(model, variable)?;
            let name = model[variable].shown();
            ensure!(
                domains[variable].contains(value),
                Fault::WrongWitness,
                "in the witness without {}, {name} may not be {value}",
                without()
            );
            values[variable.index()] = Some(value);
            open.extend(
                incident.get(variable.index()).iter().filter(|&&at| !std::mem::replace(&mut is_open[at], true)),
            );
        }
        for at in open.extract_if(.., |at| in_force[*at] != witness.without) {
            is_open[at] = false;
            ensure!(
                holds(in_force[at], &values),
                Fault::WrongWitness,
                "the witness without {} breaks {}",
                without(),
                in_force[at].label(model)
            );
        }
    }
    Ok(())
}
