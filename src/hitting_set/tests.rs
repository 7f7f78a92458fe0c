//! The solvers against brute force.

use super::*;
use crate::base::limits::Stop;
use crate::property::for_all;

fn hits(chosen: u32, sets: &[Vec<Element>]) -> bool {
    sets.iter().all(|set| set.iter().any(|element| chosen >> element & 1 == 1))
}

fn mask(elements: &[Element]) -> u32 {
    elements.iter().map(|element| 1 << element).sum()
}

#[test]
fn the_solvers_agree_with_brute_force_as_sets_arrive() {
    let (mut costly, mut missed) = (0, 0);
    for_all(200, |rng| {
        let weighted = rng.bool();
        let costs: Vec<u64> = (0..9).map(|_| if weighted { rng.u64(0..6) } else { 1 }).collect();
        let requires: Vec<_> = (0..9).map(|element| (element > 0 && rng.u8(..5) == 0).then(|| element - 1)).collect();
        let (mut exact, mut local, mut sets) =
            (CoreGuided::new(&Stop::default()), LocalSearch::new(rng.u64(..200)), Vec::new());
        let mut branching = if rng.bool() { Branching::default() } else { Branching::dense_up_to(0) };
        for (&cost, &required) in costs.iter().zip(&requires) {
            exact.add_element(cost, required);
            local.add_element(1, required);
            branching.add_element(cost, required);
        }
        let cost = |chosen: u32| (0..9).filter(|at| chosen >> at & 1 == 1).map(|at| costs[at]).sum::<u64>();
        let closed = |chosen: u32| (0..9).all(|at| requires[at].is_none_or(|r| chosen >> at & 1 <= chosen >> r & 1));
        for _ in 0..14 {
            let size = rng.usize(1..4);
            sets.push(rng.choose_multiple(0..9, size));
            exact.add_set(&sets[sets.len() - 1]);
            local.add_set(&sets[sets.len() - 1]);
            branching.add_set(&sets[sets.len() - 1]);
            let best = (0..512).filter(|&chosen| hits(chosen, &sets) && closed(chosen)).map(cost).min().unwrap();
            let Solved::Optimal(found) = exact.solve(u64::MAX) else { panic!("no hitting set") };
            assert!(hits(mask(&found), &sets) && closed(mask(&found)));
            assert_eq!(cost(mask(&found)), best);
            let mut within =
                |limit| branching.find(limit, u64::MAX, &Stop::default()).unwrap().map(|found| mask(&found));
            assert!(within(best).is_some_and(|found| hits(found, &sets) && closed(found) && cost(found) == best));
            assert_eq!(best.checked_sub(1).and_then(within), None);
            if !weighted {
                assert!(!local.find(best as usize - 1, 50));
                let found = local.find(best as usize, 500);
                assert!(!found || (hits(mask(local.chosen()), &sets) && closed(mask(local.chosen()))));
                missed += usize::from(!found);
            }
            costly += usize::from(best >= 5);
        }
    });
    assert!(missed < 70, "the local search missed {missed} optima of about 1400");
    assert!(costly > 800, "only {costly} cases cost 5 or more");
}

/// The least size of a hitting set, by plain backtracking.
fn least_size(sets: &[Vec<Element>]) -> u64 {
    fn fits(chosen: u32, more: u64, sets: &[Vec<Element>]) -> bool {
        let unhit = sets.iter().find(|&set| !hits(chosen, std::slice::from_ref(set)));
        unhit.is_none_or(|set| more > 0 && set.iter().any(|element| fits(chosen | 1 << element, more - 1, sets)))
    }
    (0..).find(|&size| fits(0, size, sets)).unwrap()
}

#[test]
fn a_search_that_is_interrupted_at_every_fork_stays_exact_as_sets_arrive() {
    let mut resumed = 0;
    for_all(60, |rng| {
        let mut branching = Branching::dense_up_to([0, 300, usize::MAX][rng.usize(..3)]);
        (0..20).for_each(|_| branching.add_element(1, None));
        let all: Vec<Vec<Element>> = (0..70).map(|_| rng.choose_multiple(0..20, 4)).collect();
        let (mut limit, mut open, mut known) = (0, vec![Cube::default()], 0);
        loop {
            let cube = open.swap_remove(rng.usize(..open.len()));
            let Explored { found, open: rest, .. } =
                branching.explore(&cube, limit, rng.u64(..2) * 20_000, &Stop::default());
            open.extend(rest);
            resumed += usize::from(open.len() > 2);
            if open.is_empty() {
                (limit, open) = (limit + 1, vec![Cube::default()]);
            }
            let Some(found) = found else { continue };
            assert!(hits(mask(&found), &all[..known]) && found.len() as u64 == limit);
            if known == all.len() {
                break;
            }
            all[known..known + 5].iter().for_each(|set| branching.add_set(set));
            known += 5;
        }
        assert_eq!(limit, least_size(&all));
    });
    assert!(resumed > 500, "only {resumed} searches were resumed");
}
