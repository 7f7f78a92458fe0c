//! The story of a derivation.

use super::phrase::counted;
use super::story::Story;
use crate::answer::{Conclusion, Derivation, StepStatus};

impl<'a> Story<'a> {
    pub fn of_derivation(derivation: &'a Derivation) -> Self {
        let Derivation { model, goal, givens, steps, solution, method, .. } = derivation;
        let mut story = Self::new(model, givens);
        for step in steps {
            let cost = step.cost.map(|cost| format!("costs {cost}"));
            story.add_step(&step.constraints, story.premises(&step.because), &step.derives, cost);
        }
        story.verdict = match (derivation.status, *goal) {
            (StepStatus::Explained, _) if solution.is_some() && steps.is_empty() => {
                "No value is ruled out. One solution:".into()
            }
            (StepStatus::Explained, _) if solution.is_some() => {
                "The model has a solution. These steps derive all that every solution shares.".into()
            }
            (StepStatus::Explained, _) => {
                story.refutation(*goal, steps.last().is_none_or(|step| !step.derives.is_empty()))
            }
            (StepStatus::Satisfiable, _) => story.possibility(*goal),
            (StepStatus::Unknown, _) if solution.is_some() => {
                "The model has a solution. The limit came before all that it forces was derived.".into()
            }
            (StepStatus::Unknown, _) => "No answer within the limits.".into(),
        };
        if !steps.is_empty() {
            let (length, largest) = (counted(steps.len(), "step"), counted(derivation.max_step(), "constraint"));
            let proved = if derivation.optimal { "; no explanation is simpler" } else { "" };
            story.measure = format!("{length}, the largest with {largest}{proved} (method: {method}).");
        }
        match (solution, steps.as_slice()) {
            (Some(values), []) => story.add_solution(values),
            (None, []) if derivation.status == StepStatus::Explained => {
                story.remarks.push(story.immediate(Conclusion::Removed, *goal))
            }
            (None, [only]) if only.constraints.is_empty() && only.because.is_empty() => {
                story.remarks.extend(story.empty_domain(*goal));
            }
            _ => {}
        }
        story.remarks.extend(derivation.remark.clone());
        story
    }
}
