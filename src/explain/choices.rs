//! The values of each variable that some solution has.

use super::Parts;
use crate::answer::{Choices, Satisfiability};
use crate::base::limits::{Halt, Stop, Stopped};
use crate::model::{Assumption, ValueSet, VarId};
use crate::oracle::Survey;
use crate::{Error, Options};

/// The bounds of a larger domain are found by bisection, and its values are tried only if no more than so many are left.
const FEW_VALUES: u64 = 32;
const MAX_VALUES: u64 = 4096;

pub fn choices(parts: &mut Parts, options: &Options, stop: &Stop) -> Result<Choices, Error> {
    let model = parts.model.clone();
    let assumptions: Vec<Assumption> = options.question.suppositions().collect();
    let mut domains: Vec<ValueSet> = model.variables().map(|variable| model[variable].domain().clone()).collect();
    for assumption in &assumptions {
        let domain = &mut domains[assumption.variable.index()];
        *domain = domain.intersection(&assumption.allowed());
    }
    let mut choices = Choices { model, assumptions, status: Satisfiability::Unknown, domains, complete: false };
    match narrow(parts, options, stop, &mut choices) {
        Ok(()) | Err(Halt::Stopped) => Ok(choices),
        Err(Halt::Failed(error)) => Err(error),
    }
}

fn narrow(parts: &mut Parts, options: &Options, stop: &Stop, choices: &mut Choices) -> Result<(), Halt> {
    let has_values = !choices.domains.iter().any(ValueSet::is_empty);
    let mut survey = has_values.then(|| parts.survey(options.question.largest_named(), stop)).transpose()?;
    let is_satisfiable = survey.as_mut().map(|survey| survey.assume(&choices.assumptions)).transpose()?;
    let Some(survey) = survey.filter(|_| is_satisfiable == Some(true)) else {
        choices.domains.fill(ValueSet::empty());
        (choices.status, choices.complete) = (Satisfiability::Unsatisfiable, true);
        return Ok(());
    };
    choices.status = Satisfiability::Satisfiable;
    let mut is_complete = true;
    // Options that are switched on tend to need the same things, so all go one way before any goes back.
    for wanted in [1, 0] {
        for (variable, domain) in choices.model.variables().zip(&mut choices.domains) {
            if domain.bounds() == Some((0, 1)) {
                try_value(survey, variable, wanted, domain)?;
            } else if wanted == 0 {
                is_complete &= try_values(survey, variable, domain)?;
            }
        }
    }
    choices.complete = is_complete;
    Ok(())
}

fn try_value(survey: &mut Survey, variable: VarId, value: i64, domain: &mut ValueSet) -> Result<(), Stopped> {
    let value = ValueSet::single(value);
    let lit = survey.oracle.within(variable, &value);
    if !survey.allows(&[lit])? {
        *domain = domain.difference(&value);
    }
    Ok(())
}

/// Narrows a domain, and says whether each value was tried.
fn try_values(survey: &mut Survey, variable: VarId, domain: &mut ValueSet) -> Result<bool, Stopped> {
    if let Some((low, high)) = domain.bounds().filter(|_| domain.len() > FEW_VALUES) {
        let assumed = survey.assumed().to_vec();
        let least = survey.oracle.extreme(&assumed, variable, low, high)?;
        let greatest = survey.oracle.extreme(&assumed, variable, high, low)?;
        *domain = domain.intersection(&ValueSet::range(least, greatest));
    }
    if domain.len() > MAX_VALUES {
        return Ok(false);
    }
    for value in domain.clone().iter() {
        // There is a solution, so the last value needs no trial.
        if domain.len() > 1 {
            try_value(survey, variable, value, domain)?;
        }
    }
    Ok(true)
}
