use itertools::Itertools;

use super::*;
use crate::{Constraint, Op};

/// An oracle for one pigeon more than there are holes, with a selector for each pair.
fn pigeons(holes: i64) -> (Oracle, Vec<VarId>, Vec<Lit>) {
    let mut model = Model::new();
    let pigeons = (0..=holes).map(|at| model.variable(&format!("p{at}"), 1..=holes).unwrap()).collect_vec();
    for (&a, &b) in pigeons.iter().tuple_combinations() {
        model.post(Constraint::holds(Op::Ne.between(a, b))).unwrap();
    }
    let mut oracle = Oracle::new(&model, 0, &Stop::default());
    let selectors = oracle.selectors(model.constraints()).unwrap();
    (oracle, pigeons, selectors)
}

#[test]
fn a_core_is_minimal_only_if_every_call_ended() {
    let (mut oracle, _, selectors) = pigeons(3);
    let core = oracle.minimal_core(&selectors, &[]).unwrap().unwrap();
    assert_eq!((core.members.len(), core.is_minimal), (6, true));

    let cancel = crate::Cancel::new();
    cancel.cancel();
    oracle.stop_on(&Stop::default().or_on(&cancel));
    let core = oracle.sat().shrink_core(selectors, |&lit| lit, &[], None);
    assert_eq!((core.members.len(), core.is_minimal), (6, false));
}

#[test]
fn the_backbone_is_what_every_solution_shares() {
    let (mut oracle, pigeons, selectors) = pigeons(2);
    let in_first = pigeons.iter().map(|&pigeon| oracle.within(pigeon, &ValueSet::single(1))).collect_vec();
    let candidates = [in_first[1], !in_first[1], in_first[2], !in_first[2]];
    assert_eq!(oracle.backbone(&[selectors[0], in_first[0]], &candidates), Ok(Some(vec![1])));
    assert_eq!(oracle.backbone(&selectors, &candidates), Ok(None));
}
