//! One forgery for each rule.

use crate::answer::{Diagnosis, Source};
use crate::base::refusal::Fault;
use crate::model::{Constraint, ConstraintId, Model, Op};
use crate::{Options, Satisfiability, Session, check};

/// `x + y ≥ 5` is hard. The soft `x ≤ 1` and `y ≤ 2` clash with it, and `x ≠ 9` has no part in that.
fn session() -> (Session, Options) {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, 0..=9).unwrap());
    let tests = [Op::Ge.between(x + y, 5), Op::Le.between(x, 1), Op::Le.between(y, 2), Op::Ne.between(x, 9)];
    for test in tests {
        model.post(Constraint::holds(test)).unwrap();
    }
    (Session::new(&model), Options::new().hard("c1").weight("c3", 2).at_most(2))
}

#[track_caller]
fn assert_refused(honest: &Diagnosis, fault: Fault, forge: impl FnOnce(&mut Diagnosis)) {
    check(honest).unwrap();
    let mut forged = honest.clone();
    forge(&mut forged);
    assert_eq!(check(&forged).map_err(|error| error.fault), Err(fault));
}

#[test]
fn forged_conflicts_are_refused() {
    let (mut session, options) = session();
    let honest = session.conflicts(&options).unwrap();
    let [hard, first, _, idle] = [0, 1, 2, 3].map(ConstraintId);
    assert_refused(&honest, Fault::WrongSubset, |forged| forged.conflicts[0].subset.cost = 2);
    assert_refused(&honest, Fault::WrongSubset, |forged| forged.conflicts[0].subset.constraints[0] = hard);
    assert_refused(&honest, Fault::OutsideConflict, |forged| forged.conflicts[0].subset.constraints[0] = idle);
    assert_refused(&honest, Fault::InsufficientReasons, |forged| {
        forged.conflicts[0].refutation[0].constraints.retain(|&id| id != first);
    });
    assert_refused(&honest, Fault::GoalNotMet, |forged| forged.conflicts[0].refutation.clear());
    assert_refused(&honest, Fault::WrongWitness, |forged| _ = forged.conflicts[0].witnesses.pop());
    assert_refused(&honest, Fault::WrongWitness, |forged| forged.conflicts[0].witnesses[1].changes.clear());
    assert_refused(&honest, Fault::WrongWitness, |forged| _ = forged.conflicts[0].witnesses[0].changes.pop());
    assert_refused(&honest, Fault::WrongWitness, |forged| {
        for (_, value) in forged.conflicts[0].witnesses.iter_mut().flat_map(|witness| &mut witness.changes) {
            *value = if *value > 2 { 10 } else { *value };
        }
    });
    assert_refused(&honest, Fault::WrongWitness, |forged| {
        let conflict = &mut forged.conflicts[0];
        conflict.subset.constraints.push(idle);
        conflict.subset.cost += 1;
        conflict.witnesses.push(crate::Witness { without: Source::Constraint(idle), changes: Vec::new() });
    });
    assert_refused(&honest, Fault::WrongSummary, |forged| forged.conflicts.push(forged.conflicts[0].clone()));
    assert_refused(&honest, Fault::WrongSummary, |forged| forged.status = Satisfiability::Satisfiable);
}

#[test]
fn forged_repairs_are_refused() {
    let (mut session, options) = session();
    let honest = session.repair(&options).unwrap();
    assert_refused(&honest, Fault::WrongSolution, |forged| forged.repairs[0].solution = vec![9, 0]);
    assert_refused(&honest, Fault::WrongSolution, |forged| forged.repairs[0].solution = vec![2, 2]);
    assert_refused(&honest, Fault::WrongSubset, |forged| {
        forged.repairs[0].subset.constraints.push(ConstraintId(3));
        forged.repairs[0].subset.cost += 1;
    });
    assert_refused(&honest, Fault::WrongChange, |forged| forged.repairs[0].relaxations[0].changes[0].from = 0);
    assert_refused(&honest, Fault::WrongSolution, |forged| forged.repairs[0].relaxations[0].changes[0].to = 2);
    assert_refused(&honest, Fault::LowerBound, |forged| forged.lower_bound = 2);
    assert_refused(&honest, Fault::WrongSummary, |forged| forged.repairs.reverse());
}

#[test]
fn what_a_reasoning_adds_is_checked_too() {
    let (mut session, options) = session();
    let mut forged = session.why(&options).unwrap();
    forged.repair.as_mut().unwrap().repairs[0].solution = vec![0, 0];
    assert_eq!(check(&forged).unwrap_err().fault, Fault::WrongSolution);

    let mut model = session.model().only(&[ConstraintId(0)]);
    model.minimise(Op::Max.of(model.variables())).unwrap();
    let honest = crate::why(&model, &Options::new().better_than_optimum()).unwrap();
    let forge = |than, best: [i64; 2]| {
        let better = Some(crate::Better { than, best: Some(best.into()) });
        check(&crate::Reasoning { better, ..honest.clone() }).map_err(|error| error.fault)
    };
    assert_eq!(
        [forge(3, [3, 3]), forge(3, [3, 1]), forge(4, [4, 4])],
        [Ok(()), Err(Fault::WrongSolution), Err(Fault::GoalNotMet)]
    );
}
