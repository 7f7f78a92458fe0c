//! The tree of a feature model. Its meaning is in the constraints; this is kept for audits and reports.

use super::{Model, VarId};

/// The class of the constraints that state the tree.
pub(crate) const TREE_CLASS: &str = "tree";

/// How a feature hangs under its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    Mandatory,
    Optional,
    Or,
    Alternative,
    /// At least so many of the group, and at most so many.
    Cardinality(u32, Option<u32>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Feature {
    /// Whether it is selected.
    pub variable: VarId,
    /// `None` for the root.
    pub parent: Option<VarId>,
    pub group: Group,
}

impl Model {
    /// Each comes after its parent. There are none unless it was read as a feature model.
    pub(crate) fn features(&self) -> &[Feature] {
        &self.origin.features
    }

    pub(crate) fn feature(&self, variable: VarId) -> Option<&Feature> {
        let features = self.features();
        features.get(features.binary_search_by_key(&variable, |feature| feature.variable).ok()?)
    }
}
