//! The language of proofs that no cheap set of *columns* covers all of some *rows*. docs/certificates.md defines it.

use serde::{Deserialize, Serialize};

/// Prices are whole multiples of one over this. It is a power of two, so that floats hold their sums exactly.
pub const PRICE_SCALE: u32 = 4096;

/// One move of a proof. It acts on the rows that are still *live*, the columns still *open*, and the cost still allowed.
/// A branch ends when that is below zero, or by [`Self::Bare`] or [`Self::Prices`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Move {
    /// These rows need no longer be covered.
    Forget(Vec<u32>),
    /// The first column is dropped: the second costs no more, and covers each live row that it covers.
    Dominated(u32, u32),
    /// This row has only one open column, which is taken.
    Forced(u32),
    /// This row has no open column.
    Bare(u32),
    /// Prices of rows, which give a Lagrangian bound. If that does not end the branch, each column that would lift it
    /// above the cost allowed is dropped.
    Prices(Vec<(u32, u64)>),
    /// A branch follows in which this column is taken. After it, the column is dropped.
    Take(u32),
    /// A branch follows which shows that these rows alone cost at least so much. After it, that is spent, and their
    /// columns are gone, with every row that those cover.
    Part(Vec<u32>, u64),
}
