//! The reductions, their validator, and the comparison of strategies.

use std::time::Duration;

use itertools::Itertools;
use wipeout::compare::{self, Layout};
use wipeout::reductions::*;
use wipeout::{Error, Model, Options, Revise, Status, explain};

use crate::support::{Tally, for_all, obvious, random};

fn length<R: Reduction>(reduction: &R, instance: &R::Source) -> Option<usize> {
    match validate(reduction, instance, &Options::new().time_limit(Duration::MAX)).unwrap() {
        Validation::Holds(length) => length,
        other => panic!("{other:?} on\n{instance}"),
    }
}

fn holds_up_to_four<R: Reduction>(reduction: &R, least: usize) {
    let instances = (0..=4).flat_map(R::Source::all).filter(|instance| reduction.network(instance).is_ok());
    let lengths = instances.map(|instance| length(reduction, &instance)).collect_vec();
    assert!(lengths.len() >= least && lengths.iter().unique().count() >= 2, "{}", lengths.len());
}

#[test]
fn clique() {
    holds_up_to_four(&CliqueNetwork, 435);
}

#[test]
fn dominating_set() {
    holds_up_to_four(&StarNetwork, 75);
    holds_up_to_four(&ThreeValueNetwork, 76);
}

#[test]
fn hitting_set() {
    holds_up_to_four(&HittingNetwork, 2600);
}

#[test]
fn set_cover() {
    [CoverNetwork::Horn, CoverNetwork::AntiHorn, CoverNetwork::Affine]
        .iter()
        .for_each(|kind| holds_up_to_four(kind, 2600));
}

#[test]
fn circuit() {
    holds_up_to_four(&CircuitNetwork, 500);
}

#[test]
fn the_values_of_the_paper_and_its_corrections() {
    let graph = |order, edges: &[(usize, usize)]| Graph::new(order, edges.iter().copied()).unwrap();
    assert_eq!(length(&CliqueNetwork, &Clique::new(graph(3, &[(1, 2), (2, 3)]), 2)), Some(12));
    assert_eq!(length(&ThreeValueNetwork, &DominatingSet(graph(4, &[(1, 2), (2, 3), (2, 4), (3, 4)]))), Some(18));
    // Domination is not total; one vertex needs 3n + 3 steps, not 3n + 4; tuples out of range are dropped.
    assert_eq!(length(&StarNetwork, &DominatingSet(graph(1, &[]))), Some(1));
    assert_eq!(length(&CliqueNetwork, &Clique::new(graph(1, &[]), 1)), Some(6));
    assert_eq!(length(&CliqueNetwork, &Clique::new(graph(2, &[(1, 2)]), 2)), Some(9));
    assert!(length(&CliqueNetwork, &Clique::new(graph(2, &[]), 2)) > Some(9));
    // An equality counts in both directions.
    let single = HittingSet::new(1, vec![vec![1]]).unwrap();
    let network = HittingNetwork.network(&single).unwrap();
    let backward =
        [("X1", "sets"), ("Y1", "X1_Y1")].map(|(variable, id)| Revise::named(&network, variable, id).unwrap());
    assert_eq!(HittingNetwork.decode(&single, &network, &backward), [1]);
    // The chain needs three elements, and the circuit's bound is no equivalence.
    assert_eq!(length(&CoverNetwork::Horn, &SetCover::new(1, vec![vec![1]; 3]).unwrap()), Some(5));
    let refusal = CoverNetwork::Horn.network(&SetCover::new(1, vec![vec![1]; 2]).unwrap()).unwrap_err();
    assert!(refusal.to_string().contains("at least 3 elements"));
    let conjunction = Circuit::new(2, [vec![vec![1], vec![2]], vec![vec![1, 2]], vec![vec![1]]], Some(1)).unwrap();
    assert_eq!(length(&CircuitNetwork, &conjunction), Some(9));
}

/// The star, with one of its four duties done wrong.
struct Faulty(u8);

impl Reduction for Faulty {
    type Source = DominatingSet;
    fn network(&self, instance: &DominatingSet) -> Result<Model, Error> {
        StarNetwork.network(instance)
    }
    fn threshold(&self, _: &DominatingSet, size: usize) -> usize {
        size + usize::from(self.0 == 0 && size > 1)
    }
    fn encode(&self, instance: &DominatingSet, network: &Model, solution: &[usize]) -> Vec<Revise> {
        StarNetwork.encode(instance, network, &solution[usize::from(self.0 == 1)..])
    }
    fn decode(&self, instance: &DominatingSet, network: &Model, explanation: &[Revise]) -> Vec<usize> {
        StarNetwork.decode(instance, network, &explanation[usize::from(self.0 == 2)..])
    }
    fn check_shape(&self, network: &Model) -> Result<(), String> {
        if self.0 == 3 { ThreeValueNetwork.check_shape(network) } else { Ok(()) }
    }
}

#[test]
fn each_kind_of_fault_is_found_and_shrunk() {
    let path = DominatingSet(Graph::new(6, (1..6).map(|vertex| (vertex, vertex + 1))).unwrap());
    for (fault, (words, order)) in
        (0..).zip([("formula gives 3", 2), ("empties no domain", 1), ("no solution", 1), ("wrong shape", 4)])
    {
        let Ok(Validation::Fails(cause)) = validate(&Faulty(fault), &path, &Options::new()) else {
            panic!("fault {fault} passed")
        };
        let (small, cause) = shrink(&Faulty(fault), path.clone(), cause, &Options::new());
        assert!(cause.contains(words) && small.0.order() == order, "{cause}\n{small}");
    }
    let out_of_time = validate(&StarNetwork, &path, &Options::new().time_limit(Duration::ZERO));
    assert!(matches!(out_of_time, Ok(Validation::Undecided(_))));
}

#[test]
fn a_written_network_reads_back() {
    let network = CliqueNetwork.network(&Clique::new(Graph::new(3, [(1, 2), (2, 3)]).unwrap(), 2)).unwrap();
    let mut text = Vec::new();
    write_xcsp3(&network, &mut text).unwrap();
    let model = Model::parse("figure1.xml", std::str::from_utf8(&text).unwrap()).unwrap();
    assert_eq!(explain(&model, &Options::new()).unwrap().length(), Some(12));
}

#[test]
fn an_unbounded_domain_reads_back() {
    let (mut model, mut text) = (Model::new(), Vec::new());
    let x = model.variable("x", wipeout::ValueSet::single(0).complement()).unwrap();
    write_xcsp3(&model, &mut text).unwrap();
    assert_eq!(Model::parse("x.xml", std::str::from_utf8(&text).unwrap()).unwrap()[x].domain(), model[x].domain());
}

#[test]
fn every_strategy_reaches_the_goal_and_none_beats_the_optimum() {
    let wasteful = Tally::default();
    for_all(200, |rng| {
        let model = random::network(rng);
        for (goal, options) in random::goals(rng, &model) {
            let comparison = compare::compare("case", &model, &options, &mut compare::standard_strategies()).unwrap();
            let optimum = obvious::shortest(&model, goal, false);
            assert_eq!((comparison.status == Status::Explained).then_some(comparison.lower_bound), optimum);
            for (raw, minimal) in comparison.rows.iter().take(8).tuples() {
                assert!(
                    raw.tried >= raw.pruned.map(|n| n as u64)
                        && raw.pruned == raw.length
                        && raw.length >= minimal.length
                        && minimal.length >= optimum
                );
                wasteful.count_if(raw.length > minimal.length);
            }
        }
    });
    wasteful.assert_at_least(200);
}

#[test]
fn a_case_name_stays_text() {
    let model = Model::parse("f.cnf", "p cnf 2 3\n1 0\n-1 2 0\n-1 -2 0\n").unwrap();
    let comparison = compare::compare("=1+1,\"x\"", &model, &Options::new(), &mut []).unwrap();
    let mut csv = Vec::new();
    compare::write(&[comparison], Layout::Csv, &mut csv).unwrap();
    assert!(String::from_utf8(csv).unwrap().contains("\n\"'=1+1,\"\"x\"\"\",heuristic,true,,,2,2,true,1.0,"));
}
