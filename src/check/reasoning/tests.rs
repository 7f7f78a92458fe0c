//! Honest trees are accepted, and a forgery of each rule is refused for the right reason.

use super::build::*;
use crate::answer::{Branch, Fact, Given, Inference, Reasoning, Rule, Source, StepStatus};
use crate::base::refusal::Fault;
use crate::check::check;
use crate::model::{Assumption, Comparison, Constraint, Model, VarId};
use crate::question::Goal;

fn is_true(variable: VarId) -> Fact {
    fact(variable, [0])
}

fn is_false(variable: VarId) -> Fact {
    fact(variable, [1])
}

fn plain(constraint: u32, because: &[Fact], derives: &[Fact]) -> Inference {
    step(Rule::Constraints, &[constraint], because, derives)
}

/// The four clauses on `x` and `y`, then `x ∨ z` and `z → y`.
fn clauses() -> Model {
    let on_x_and_y = [(false, true), (false, false), (true, true), (true, false)].map(|(x, y)| [(X, x), (Y, y)]);
    let others = [[(X, true), (Z, true)], [(Z, false), (Y, true)]];
    model(vec![0..=1; 3], on_x_and_y.into_iter().chain(others).map(Constraint::clause))
}

fn x_fails() -> Branch {
    branch(is_true(X), [plain(0, &[is_true(X)], &[is_true(Y)]), plain(1, &[is_true(X), is_true(Y)], &[])])
}

fn not_x_fails() -> Branch {
    branch(is_false(X), [plain(2, &[is_false(X)], &[is_true(Y)]), plain(3, &[is_false(X), is_true(Y)], &[])])
}

fn by_supposing() -> Reasoning {
    let first = step(Rule::Suppose(x_fails()), &[], &[], &[is_false(X)]);
    reasoning(clauses(), [vec![first], not_x_fails().steps].concat())
}

fn by_cases() -> Reasoning {
    reasoning(clauses(), [step(Rule::Cases(vec![x_fails(), not_x_fails()]), &[], &[], &[])])
}

/// Either of `x ∨ z` gives `y`.
fn by_cases_of_a_clause() -> Reasoning {
    let gives_y = |cause, clause| branch(is_true(cause), [plain(clause, &[is_true(cause)], &[is_true(Y)])]);
    let cases = step(Rule::Cases(vec![gives_y(X, 0), gives_y(Z, 5)]), &[4], &[], &[is_true(Y)]);
    Reasoning { goal: Goal::WhyNot(Y, 0), ..reasoning(clauses(), [cases]) }
}

fn forged(mut reasoning: Reasoning, forge: impl FnOnce(&mut Vec<Inference>)) -> Option<Fault> {
    forge(&mut reasoning.steps);
    fault(&reasoning)
}

#[test]
fn honest_trees_pass() {
    assert_valid(&by_supposing());
    assert_valid(&by_cases());
    assert_valid(&by_cases_of_a_clause());
}

#[test]
fn nothing_leaks_out_of_a_branch() {
    let unfounded = Some(Fault::UnfoundedReason);
    assert_eq!(forged(by_supposing(), |steps| _ = steps.remove(1)), unfounded, "a fact derived in it");
    assert_eq!(forged(by_supposing(), |steps| steps[1] = x_fails().steps.remove(0)), unfounded, "its supposition");
    assert_eq!(forged(by_cases(), |steps| _ = steps[0].branches_mut()[1].steps.remove(0)), unfounded, "to a sibling");
    let uses_its_conclusion = |steps: &mut Vec<Inference>| steps[0].branches_mut()[0].steps[0].because.push(is_true(Y));
    assert_eq!(forged(by_cases_of_a_clause(), uses_its_conclusion), unfounded);
}

#[test]
fn a_supposition_refutes_only_itself() {
    for derives in [vec![], vec![is_true(X)], vec![is_false(Y)], vec![is_false(X), is_true(Y)], vec![fact(X, 0..=1)]] {
        assert_eq!(forged(by_supposing(), |steps| steps[0].derives = derives), Some(Fault::NotSupposed));
    }
    for kept in [0, 1] {
        let fault = forged(by_supposing(), |steps| steps[0].branches_mut()[0].steps.truncate(kept));
        assert_eq!(fault, Some(Fault::OpenBranch));
    }
    let unknown = |steps: &mut Vec<Inference>| steps[0].branches_mut()[0].supposed.variable = VarId(9);
    assert_eq!(forged(by_supposing(), unknown), Some(Fault::UnknownId));
}

#[test]
fn one_of_the_cases_must_hold() {
    for cases in [vec![], vec![x_fails()], vec![x_fails(), x_fails()]] {
        assert_eq!(forged(by_cases(), |steps| steps[0].rule = Rule::Cases(cases)), Some(Fault::MissingCase));
    }
    assert_eq!(forged(by_cases_of_a_clause(), |steps| steps[0].constraints.clear()), Some(Fault::MissingCase));
    let excused = step(Rule::Cases(vec![x_fails()]), &[], &[is_true(X)], &[]);
    assert_eq!(forged(by_cases(), |steps| steps[0] = excused), Some(Fault::UnfoundedReason));
}

#[test]
fn each_case_must_reach_the_conclusion() {
    let open = Some(Fault::OpenBranch);
    assert_eq!(forged(by_cases(), |steps| steps[0].branches_mut()[1].steps.truncate(1)), open);
    assert_eq!(forged(by_cases_of_a_clause(), |steps| steps[0].branches_mut()[1].steps.clear()), open);
    assert_eq!(forged(by_cases_of_a_clause(), |steps| steps[0].derives.push(is_true(X))), open);
    assert_eq!(forged(by_cases_of_a_clause(), |steps| steps[0].derives.clear()), open);
    assert_eq!(forged(by_cases_of_a_clause(), |steps| steps[0].branches_mut()[0] = x_fails()), None);
}

#[test]
fn an_error_gives_the_path_to_its_step() {
    let refusal = |mut reasoning: Reasoning, case: usize| {
        reasoning.steps[0].branches_mut()[case].steps[1].because.clear();
        check(&reasoning).unwrap_err()
    };
    let error = refusal(by_supposing(), 0);
    assert_eq!((error.fault, error.step), (Fault::InsufficientReasons, Some(1)));
    assert!(error.to_string().starts_with("step 1: at 1.2: "), "{error}");
    assert!(refusal(by_cases(), 1).to_string().starts_with("step 1: at 1.2.2: "));
}

#[test]
fn the_top_level_must_reach_the_goal() {
    assert_eq!(forged(by_supposing(), |steps| steps.truncate(1)), Some(Fault::GoalNotMet));
    assert_eq!(fault(&Reasoning { goal: Goal::WhyNot(Y, 1), ..by_cases_of_a_clause() }), Some(Fault::GoalNotMet));
    assert_eq!(fault(&Reasoning { status: StepStatus::Unknown, ..by_cases() }), Some(Fault::NothingToReplay));
}

#[test]
fn a_given_must_be_assumed() {
    let assumption = Assumption::new(X, Comparison::Eq, 1);
    let given = Given { source: Source::Assumption(assumption), fact: is_true(X) };
    let unassumed = Reasoning { givens: vec![given], ..reasoning(clauses(), x_fails().steps) };
    assert_eq!(fault(&unassumed), Some(Fault::NotAGiven));
    assert_valid(&Reasoning { assumptions: vec![assumption], ..unassumed });
}

#[test]
fn a_solution_is_tried() {
    let either = model(vec![0..=1; 2], [Constraint::clause([(X, true), (Y, true)])]);
    let solved = |solution| Reasoning { status: StepStatus::Satisfiable, solution, ..reasoning(either.clone(), []) };
    assert_valid(&solved(Some(vec![0, 1])));
    for wrong in [None, Some(vec![0, 0]), Some(vec![0, 2]), Some(vec![1])] {
        assert_eq!(fault(&solved(wrong)), Some(Fault::WrongSolution));
    }
    assert_eq!(fault(&Reasoning { goal: Goal::WhyNot(X, 1), ..solved(Some(vec![0, 1])) }), Some(Fault::WrongSolution));
}

#[test]
fn a_large_tree_on_a_large_model_is_replayed() {
    let last = VarId(99_999);
    let supposed = (95_000..=last.0).map(VarId);
    let model = model(vec![0..=1; 100_000], supposed.clone().map(|variable| Constraint::clause([(variable, false)])));
    let refute = |(variable, clause)| {
        let fails = branch(is_true(variable), [plain(clause, &[is_true(variable)], &[])]);
        step(Rule::Suppose(fails), &[], &[], &[is_false(variable)])
    };
    let steps: Vec<_> = supposed.zip(0..).map(refute).collect();
    assert_eq!(fault(&Reasoning { goal: Goal::WhyNot(last, 1), ..reasoning(model, steps) }), None);
}
