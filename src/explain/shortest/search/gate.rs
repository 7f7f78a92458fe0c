//! Which arcs may act while a landmark is grown.

use crate::engine::ArcId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It has had nothing to prune.
    Idle,
    /// It had something to prune, and waits for its trial.
    Waiting,
    /// It acts as often as it likes.
    Free,
    /// It is held back for good.
    Barred,
}

#[derive(Clone)]
pub struct Gate {
    standings: Vec<Standing>,
    /// The arcs that are not idle, so that a reset costs what was touched.
    touched: Vec<ArcId>,
    /// The arcs that came to wait, in order. Some may have had their trial since.
    pub waiting: Vec<ArcId>,
    /// Whether an idle arc may act, or has to wait.
    pub is_open: bool,
    /// Whether any arc may take the last step, uncounted and whatever its standing.
    ///
    /// Every arc of a wide constraint notices its conflict. If the last step counts, a landmark must list them all, and
    /// any of them can pose as both cause and witness. But among binary constraints it pays to count it: a fractional
    /// solution then has to choose its conflict.
    pub last_is_free: bool,
}

impl Gate {
    pub fn new(arcs: usize) -> Self {
        Self {
            standings: vec![Standing::Idle; arcs],
            touched: Vec::new(),
            waiting: Vec::new(),
            is_open: false,
            last_is_free: false,
        }
    }

    /// Closes the gate, with every arc idle.
    pub fn reset(&mut self) {
        for arc in self.touched.drain(..) {
            self.standings[arc.index()] = Standing::Idle;
        }
        self.waiting.clear();
        self.is_open = false;
    }

    #[inline]
    pub fn standing(&self, arc: ArcId) -> Standing {
        self.standings[arc.index()]
    }

    #[inline]
    pub fn set(&mut self, arc: ArcId, standing: Standing) {
        if std::mem::replace(&mut self.standings[arc.index()], standing) == Standing::Idle {
            self.touched.push(arc);
        }
    }

    /// Whether an arc that has something to prune may do so.
    #[inline]
    pub fn admits(&mut self, arc: ArcId) -> bool {
        match self.standing(arc) {
            Standing::Idle if !self.is_open => {
                self.set(arc, Standing::Waiting);
                self.waiting.push(arc);
                false
            }
            Standing::Idle | Standing::Free => true,
            Standing::Waiting | Standing::Barred => false,
        }
    }

    /// Keeps only the first `count` arcs waiting.
    pub fn dismiss_after(&mut self, count: usize) {
        for arc in self.waiting.drain(count..) {
            self.standings[arc.index()] = Standing::Idle;
        }
    }
}
