//! Honest answers are accepted, and one forgery for each rule is refused for the right reason.

use super::sealed::Replayed;
use super::*;
use crate::answer::{Conclusion, Fact, Given, Source, Step};
use crate::check::random::model_of;
use crate::model::{Assumption, Comparison, Constraint, ConstraintId, INFINITY, Model, Op, ValueSet, VarId};
use crate::question::{Method, Question};

const X: VarId = VarId(0);
const Y: VarId = VarId(1);
const Z: VarId = VarId(2);
const X_AT_LEAST_2: ConstraintId = ConstraintId(0);
const X_BELOW_Y: ConstraintId = ConstraintId(1);
const Y_BELOW_Z: ConstraintId = ConstraintId(2);

fn fact(variable: VarId, removed: impl Into<ValueSet>) -> Fact {
    Fact { variable, removed: removed.into() }
}

/// A step that needs all that it removes.
fn step(loss: Fact, constraint: ConstraintId, remaining: impl Into<ValueSet>, because: Vec<Fact>) -> Step {
    let Fact { variable, removed } = loss;
    Step { variable, constraint, needed: removed.clone(), removed, remaining: remaining.into(), because }
}

fn answer(model: Model, steps: Vec<Step>, conclusion: Conclusion) -> Explanation {
    Explanation {
        certificate: None,
        weights: Vec::new(),
        model,
        question: Question::default(),
        status: Status::Explained,
        method: Method::Auto,
        lower_bound: steps.len(),
        givens: Vec::new(),
        steps,
        conclusion: Some(conclusion),
        filtered: Vec::new(),
        remark: None,
    }
}

fn model(domains: &[ValueSet], constraints: impl IntoIterator<Item = Constraint>) -> Model {
    let (mut model, _) = model_of(domains.iter().cloned());
    for constraint in constraints {
        model.post(constraint).unwrap();
    }
    model
}

/// `2 ≤ x0 < x1 < x2 ≤ 3` over `1..5`. The assumption `x0 ≠ 2` is not needed, but makes step 1 remove more.
fn honest() -> Explanation {
    let tests = [Op::Ge.between(X, 2), Op::Lt.between(X, Y), Op::Lt.between(Y, Z)];
    let model = model(&vec![(1..=5).into(); 3], tests.map(Constraint::holds));
    let steps = vec![
        Step { needed: [1, 2].into(), ..step(fact(Y, 1..=3), X_BELOW_Y, 4..=5, vec![fact(X, [1])]) },
        step(fact(Z, 1..=3), Y_BELOW_Z, [], vec![fact(Y, [1, 2])]),
    ];
    let mut answer = answer(model, steps, Conclusion::WipeOut(Z));
    let at_most_3 = Assumption::new(Z, Comparison::Le, 3);
    answer.question.assumptions = vec![at_most_3, Assumption::new(X, Comparison::Ne, 2)];
    answer.givens = vec![
        Given { source: Source::Constraint(X_AT_LEAST_2), fact: fact(X, [1]) },
        Given { source: Source::Assumption(at_most_3), fact: fact(Z, [4, 5]) },
    ];
    answer
}

#[track_caller]
fn refused(fault: Fault, step: Option<usize>, forge: impl FnOnce(&mut Explanation)) -> String {
    let mut forged = honest();
    forge(&mut forged);
    let error = check(&forged).unwrap_err();
    assert_eq!((error.fault, error.step), (fault, step), "{error}");
    assert!(!error.is_undecided());
    error.to_string()
}

#[test]
fn an_honest_answer_is_accepted() {
    assert_eq!(check(&honest()), Ok(()));
}

#[test]
fn a_forged_header_is_refused() {
    refused(Fault::NothingToReplay, None, |e| e.status = Status::Consistent);
    refused(Fault::NothingToReplay, None, |e| e.status = Status::Unknown);
    refused(Fault::LowerBound, None, |e| e.lower_bound = 3);
}

#[test]
fn unknown_ids_are_refused() {
    let (variable, constraint) = (VarId(3), ConstraintId(3));
    let assumption = Assumption::new(variable, Comparison::Eq, 1);
    refused(Fault::UnknownId, None, |e| e.question.goal = Goal::WhyNot(variable, 1));
    refused(Fault::UnknownId, None, |e| e.question.assumptions.push(assumption));
    refused(Fault::UnknownId, None, |e| e.filtered.push(constraint));
    refused(Fault::UnknownId, None, |e| e.givens[0].fact.variable = variable);
    refused(Fault::UnknownId, None, |e| e.givens[0].source = Source::Constraint(constraint));
    refused(Fault::UnknownId, None, |e| e.givens[0].source = Source::Assumption(assumption));
    refused(Fault::UnknownId, Some(2), |e| e.steps[1].variable = variable);
    refused(Fault::UnknownId, Some(2), |e| e.steps[1].constraint = constraint);
    refused(Fault::UnknownId, Some(2), |e| e.steps[1].because[0].variable = variable);
    refused(Fault::UnknownId, None, |e| e.conclusion = Some(Conclusion::WipeOut(variable)));
    refused(Fault::UnknownId, None, |e| e.conclusion = Some(Conclusion::False(constraint)));
}

#[test]
fn forged_givens_are_refused() {
    refused(Fault::NotAGiven, None, |e| e.question.assumptions.clear());
    refused(Fault::NotAGiven, None, |e| e.question.count_unary = true);
    refused(Fault::NotAGiven, None, |e| e.filtered.push(X_AT_LEAST_2));
    refused(Fault::NotAGiven, None, |e| e.givens[0].source = Source::Constraint(X_BELOW_Y));
    refused(Fault::WrongGiven, None, |e| e.givens[0].fact = fact(X, [1, 2]));
    refused(Fault::WrongGiven, None, |e| e.givens[0].fact = fact(Y, [1]));
    refused(Fault::WrongGiven, None, |e| e.givens[1].fact = fact(Z, 3..=5));
    refused(Fault::WrongGiven, None, |e| e.givens[1].fact = fact(Y, [4, 5]));
}

#[test]
fn forged_sets_are_refused() {
    refused(Fault::OutOfScope, Some(2), |e| e.steps[1].constraint = X_BELOW_Y);
    refused(Fault::NothingRemoved, Some(1), |e| e.steps[0].removed = ValueSet::empty());
    refused(Fault::AbsentValue, Some(2), |e| e.steps[1].removed = (1..=4).into());
    refused(Fault::WrongRemaining, Some(1), |e| e.steps[0].remaining = [5].into());
    refused(Fault::NeededNotRemoved, Some(1), |e| e.steps[0].needed = [1, 2, 4].into());
}

#[test]
fn removing_too_much_is_refused() {
    let message = refused(Fault::SupportedValue, Some(1), |e| {
        (e.steps[0].removed, e.steps[0].remaining) = ((1..=4).into(), [5].into());
    });
    assert_eq!(message, "step 1: x1 loses a value that has a support: c2 (x0 < x1) allows x1 = 4, x0 = 3");
    refused(Fault::SupportedValue, Some(1), |e| e.steps[0] = step(fact(Y, 1..=4), X_BELOW_Y, [5], Vec::new()));
}

#[test]
fn removing_too_little_is_refused_unless_the_constraint_is_filtered() {
    let forge = |e: &mut Explanation| (e.steps[0].removed, e.steps[0].remaining) = ([1, 2].into(), (3..=5).into());
    let message = refused(Fault::UnsupportedValue, Some(1), forge);
    assert_eq!(message, "step 1: x1 keeps 3, which has no support in c2 (x0 < x1)");
    let mut filtered = Explanation { filtered: vec![X_BELOW_Y], ..honest() };
    forge(&mut filtered);
    assert_eq!(check(&filtered), Ok(()));
}

#[test]
fn a_value_kept_against_a_hall_set_is_found() {
    let mut domains = vec![ValueSet::range(1, 30); 30];
    domains[1..4].fill((1..=3).into());
    let model = model(&domains, [Constraint::all_different((0..30).map(VarId))]);
    let removing = |last: i64| {
        let steps = vec![step(fact(X, 1..=last), ConstraintId(0), last + 1..=30, Vec::new())];
        let mut answer = answer(model.clone(), steps, Conclusion::Removed);
        answer.question.goal = Goal::WhyNot(X, 1);
        check(&answer).map_err(|error| error.fault)
    };
    assert_eq!([2, 3, 4].map(removing), [Err(Fault::UnsupportedValue), Ok(()), Err(Fault::SupportedValue)]);
}

#[test]
fn a_kept_value_that_only_search_can_refute_is_found() {
    // With x0 = 0 three variables differ pairwise over two values, which narrowing does not notice.
    let others = [VarId(1), VarId(2), VarId(3)];
    let differ = [(0, 1), (0, 2), (1, 2)].map(|(a, b)| Constraint::holds(Op::Ne.between(others[a], others[b])));
    let capped = others.map(|other| Constraint::holds(Op::Le.between(other, X + 1)));
    let domains = [(-2..=2).into(), (0..=3).into(), (0..=3).into(), (0..=3).into()];
    let model = model(&domains, [Constraint::all(differ.into_iter().chain(capped))]);
    let steps = vec![step(fact(X, [-2, -1]), ConstraintId(0), 0..=2, Vec::new())];
    assert_eq!(check(&answer(model, steps, Conclusion::Removed)).unwrap_err().fault, Fault::UnsupportedValue);
}

#[test]
fn forged_reasons_are_refused() {
    // Each of these facts is true, but the reader has not been shown it.
    refused(Fault::UnfoundedReason, Some(1), |e| e.steps[0].because = vec![fact(X, [1, 2])]);
    refused(Fault::UnfoundedReason, Some(2), |e| e.steps[1].because = vec![fact(Y, 1..=3)]);
    refused(Fault::UnfoundedReason, Some(1), |e| e.steps[0].because.push(fact(Y, [1])));
    refused(Fault::InsufficientReasons, Some(1), |e| e.steps[0].because.clear());
    refused(Fault::InsufficientReasons, Some(2), |e| e.steps[1].because = vec![fact(Y, [1])]);
}

#[test]
fn forged_conclusions_are_refused() {
    refused(Fault::WrongConclusion, None, |e| e.conclusion = None);
    refused(Fault::WrongConclusion, None, |e| e.conclusion = Some(Conclusion::WipeOut(Y)));
    refused(Fault::WrongConclusion, None, |e| e.givens.truncate(1));
    refused(Fault::WrongConclusion, None, |e| e.steps[1].needed = [1, 2].into());
    refused(Fault::WrongConclusion, None, |e| e.conclusion = Some(Conclusion::False(X_BELOW_Y)));
    refused(Fault::WrongConclusion, None, |e| {
        e.conclusion = Some(Conclusion::False(e.model.post(Constraint::holds(1)).unwrap()));
    });
    refused(Fault::WrongConclusion, None, |e| {
        (e.question.goal, e.conclusion) = (Goal::WhyNot(Y, 3), Some(Conclusion::Removed));
    });
    refused(Fault::GoalNotMet, None, |e| e.conclusion = Some(Conclusion::Removed));
}

#[test]
fn a_wipe_out_or_a_removal_answers_why_not() {
    let mut answer = honest();
    answer.question.goal = Goal::WhyNot(X, 5);
    assert_eq!(check(&answer), Ok(()));
    (answer.question.goal, answer.conclusion) = (Goal::WhyNot(Y, 2), Some(Conclusion::Removed));
    assert_eq!(check(&answer), Ok(()));
}

#[test]
fn explanations_may_have_no_steps() {
    let model = model(&[ValueSet::empty(), (1..=2).into()], [Constraint::clause([]), Constraint::equal(Y, 1)]);
    let concluding = |conclusion| answer(model.clone(), Vec::new(), conclusion);
    assert_eq!(check(&concluding(Conclusion::WipeOut(X))), Ok(()));
    assert_eq!(check(&concluding(Conclusion::False(ConstraintId(0)))), Ok(()));

    let mut outside = concluding(Conclusion::Removed);
    outside.question.goal = Goal::WhyNot(Y, 7);
    assert_eq!(check(&outside), Ok(()));

    let mut contradictory = concluding(Conclusion::WipeOut(Y));
    let two = Assumption::new(Y, Comparison::Eq, 2);
    contradictory.question.assumptions = vec![two];
    contradictory.givens = vec![
        Given { source: Source::Assumption(two), fact: fact(Y, [1]) },
        Given { source: Source::Constraint(ConstraintId(1)), fact: fact(Y, [2]) },
    ];
    assert_eq!(check(&contradictory), Ok(()));
}

#[test]
fn givens_cut_unbounded_domains() {
    let even = Op::Eq.between(Op::Mod.between(Y, 2), 0);
    let tests = [Op::Ge.between(X, 5), Op::Lt.between(X, Y), even, Op::Le.between(Op::Abs.of([Y]), 4)];
    let model = model(&[ValueSet::all(), ValueSet::all()], tests.map(Constraint::holds));
    let beyond_4 = fact(Y, ValueSet::range(-4, 4).complement());
    let steps = vec![step(fact(X, 5..=INFINITY), X_BELOW_Y, [], vec![beyond_4.clone()])];
    let mut answer = answer(model, steps, Conclusion::WipeOut(X));
    answer.givens = vec![
        Given { source: Source::Constraint(ConstraintId(0)), fact: fact(X, -INFINITY..=4) },
        Given { source: Source::Constraint(ConstraintId(3)), fact: beyond_4 },
    ];
    assert_eq!(check(&answer), Ok(()));
}

#[test]
fn a_long_chain_of_clauses_is_replayed() {
    const LENGTH: u32 = 50_000;
    let mut domains = vec![ValueSet::range(0, 1); LENGTH as usize + 1];
    domains[0] = [1].into();
    let implications = (0..LENGTH).map(|at| Constraint::clause([(VarId(at), false), (VarId(at + 1), true)]));
    let link = |at| step(fact(VarId(at + 1), [0]), ConstraintId(at), [1], vec![fact(VarId(at), [0])]);
    let mut answer = answer(model(&domains, implications), (0..LENGTH).map(link).collect(), Conclusion::Removed);
    answer.question.goal = Goal::WhyNot(VarId(LENGTH), 0);
    assert_eq!(check(&answer), Ok(()));
    assert!(answer.check_until(&|| true).unwrap_err().is_undecided());
}

#[test]
fn what_is_not_decided_in_time_is_not_accepted() {
    let cycle = Constraint::holds(Op::And.between(Op::Lt.between(X, Y), Op::Lt.between(Y, X)));
    let huge = ValueSet::range(0, 1 << 40);
    let steps = vec![step(fact(X, huge.clone()), ConstraintId(0), [], Vec::new())];
    let answer = answer(model(&[huge.clone(), huge], [cycle]), steps, Conclusion::WipeOut(X));
    let error = answer.check_until(&|| true).unwrap_err();
    assert_eq!((error.fault, error.step), (Fault::Undecided, Some(1)));
}
