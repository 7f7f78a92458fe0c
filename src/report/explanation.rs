//! The story of an explanation.

use itertools::Itertools;

use super::phrase::{self, counted};
use super::story::Story;
use crate::answer::{Conclusion, Explanation, Status};
use crate::model::{ConstraintId, Model};
use crate::question::{Goal, Method};

impl<'a> Story<'a> {
    pub fn of_explanation(explanation: &'a Explanation) -> Self {
        let Explanation { model, question, givens, steps, conclusion, .. } = explanation;
        let mut story = Self::new(model, givens);
        for (at, step) in steps.iter().enumerate() {
            let conclusion = conclusion.filter(|_| at + 1 == steps.len());
            let plain = story.premises(&step.because);
            let (premises, derived) = story.sharpener.revise(step, plain, conclusion);
            let [all, left] = [&step.removed, &step.remaining].map(|set| model[step.variable].set_text(set));
            story.add_step(
                &[step.constraint],
                premises,
                derived.as_slice(),
                Some(format!("removes {all}, leaving {left}")),
            );
        }
        story.drop_idle_givens();
        story.verdict = match (explanation.status, question.goal) {
            (Status::Explained, goal) => story.refutation(goal, *conclusion == Some(Conclusion::Removed)),
            (Status::Consistent, Goal::WipeOut) => {
                "Propagation finds no conflict. The model may still be unsatisfiable.".into()
            }
            (Status::Consistent, Goal::WhyNot(variable, value)) => format!(
                "Propagation finds no conflict and does not rule out {} = {}. The value may still be impossible.",
                model[variable].shown(),
                model[variable].value_text(value)
            ),
            (Status::Unknown, _) => "No answer within the limits.".into(),
        };
        if let Some(length) = explanation.length() {
            story.measure = measure(length, explanation.lower_bound, explanation.method);
        }
        if steps.is_empty() {
            story.remarks.extend(conclusion.map(|conclusion| story.immediate(conclusion, question.goal)));
        }
        story.remarks.extend(explanation.remark.clone());
        story.remarks.extend(filters(model, &explanation.filtered));
        story
    }
}

fn measure(length: usize, lower_bound: usize, method: Method) -> String {
    let steps = counted(length, "step");
    match lower_bound {
        0 if length == 0 => "No step is needed.".into(),
        _ if lower_bound == length => format!("{steps}; no explanation is shorter (method: {method})."),
        1 => format!("{steps}; at least 1 is needed (method: {method})."),
        _ => format!("{steps}; at least {lower_bound} are needed (method: {method})."),
    }
}

fn filters(model: &Model, filtered: &[ConstraintId]) -> Option<String> {
    let name = |&id: &ConstraintId| phrase::constraint_place(model, id).unwrap_or_else(|| model.constraint_id(id));
    let more = (filtered.len() > 3).then(|| format!("{} more", filtered.len() - 3));
    let which = phrase::listed(filtered.iter().take(3).map(name).unique().chain(more));
    let count = counted(filtered.len(), "constraint");
    (!filtered.is_empty())
        .then(|| format!("This is relative to a filter that may keep unsupported values, for {count}: {which}."))
}
