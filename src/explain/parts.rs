//! What is derived from a model once, for all its questions.

use std::sync::Arc;

use super::shortest::Components;
use crate::base::limits::{Halt, Stop};
use crate::engine::{Grain, Network};
use crate::model::{ConstraintId, Model};
use crate::oracle::Oracle;

/// How far even the oracle of a small model may grow.
const SPARE_VARIABLES: usize = 10_000;

/// A model, and each thing that was built from it on first need.
pub struct Parts {
    pub model: Model,
    /// At the declared domains, by [`Grain`].
    networks: [Option<Network>; 2],
    /// With unary constraints as givens, and with them counted.
    components: [Option<Arc<Components>>; 2],
    oracle: Option<Oracle>,
    firm: Option<Firm>,
    /// How many parts were built so far.
    pub builds: usize,
}

/// An oracle in which the hard constraints need no selectors, which makes each call far cheaper.
pub struct Firm {
    pub oracle: Oracle,
    hard: Vec<ConstraintId>,
    /// Questions leave their own clauses behind. Once it has more variables than this, it is built anew.
    max_size: usize,
}

impl Parts {
    pub fn new(model: Model) -> Self {
        Self { model, networks: [None, None], components: [None, None], oracle: None, firm: None, builds: 0 }
    }

    /// The network at the declared domains, to read or to copy.
    pub fn network(&mut self, grain: Grain) -> &Network {
        let network = self.take_network(grain);
        self.networks[grain as usize].insert(network)
    }

    /// The network itself, until [`Self::put_network`]. A question that panics takes it along, and leaves the rest sound.
    pub fn take_network(&mut self, grain: Grain) -> Network {
        self.networks[grain as usize].take().unwrap_or_else(|| {
            self.builds += 1;
            Network::with_grain(&self.model, grain)
        })
    }

    /// Takes back a network whose domains are the declared ones again.
    pub fn put_network(&mut self, network: Network) {
        let grain = network.wiring.grain;
        self.networks[grain as usize] = Some(network);
    }

    pub fn components(&mut self, count_unary: bool) -> Arc<Components> {
        if let Some(known) = &self.components[usize::from(count_unary)] {
            return known.clone();
        }
        let found = Arc::new(Components::new(&self.network(Grain::Variable).wiring, count_unary));
        self.builds += 1;
        self.components[usize::from(count_unary)].insert(found).clone()
    }

    /// The oracle, under the limits of a question in which `named` is the largest magnitude.
    pub fn oracle(&mut self, named: i64, stop: &Stop) -> &mut Oracle {
        self.oracle.take_if(|oracle| !oracle.reaches(named));
        let oracle = self.oracle.get_or_insert_with(|| {
            self.builds += 1;
            Oracle::new(&self.model, named, stop)
        });
        oracle.stop_on(stop);
        oracle
    }

    /// As [`Self::oracle`], for these hard constraints, and until [`Self::put_firm`].
    pub fn take_firm(&mut self, hard: &[ConstraintId], named: i64, stop: &Stop) -> Result<Firm, Halt> {
        if let Some(mut firm) = self.firm.take()
            && firm.hard == hard
            && firm.oracle.reaches(named)
            && firm.oracle.sat().size() <= firm.max_size
        {
            firm.oracle.stop_on(stop);
            return Ok(firm);
        }
        self.builds += 1;
        let mut oracle = Oracle::imposing(&self.model, hard, named, stop)?;
        let max_size = 2 * oracle.sat().size() + SPARE_VARIABLES;
        Ok(Firm { oracle, hard: hard.to_vec(), max_size })
    }

    pub fn put_firm(&mut self, firm: Firm) {
        self.firm = Some(firm);
    }
}

/// A SAT solver cannot be copied, so the copy builds an oracle of its own.
impl Clone for Parts {
    fn clone(&self) -> Self {
        Self {
            model: self.model.clone(),
            networks: self.networks.clone(),
            components: self.components.clone(),
            oracle: None,
            firm: None,
            builds: self.builds,
        }
    }
}
