//! Why an answer was not accepted.

/// The first rule that an answer breaks, or the first claim that could not be decided.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{message}", step.map(|step| format!("step {step}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct CheckError {
    /// The step at fault, counting from 1, unless the fault lies outside the steps.
    pub step: Option<usize>,
    /// The rule that is broken.
    pub fault: Fault,
    /// The particulars, in the model's names.
    message: String,
}

/// A rule that an answer can break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// The answer is not an explanation.
    NothingToReplay,
    /// It cites a variable or a constraint that the model lacks.
    UnknownId,
    /// Its lower bound exceeds its own length.
    LowerBound,
    /// A given's source is neither an assumption of the question nor a unary constraint that comes free.
    NotAGiven,
    /// A given's source does not rule out its fact.
    WrongGiven,
    /// A step's variable is not in its constraint.
    OutOfScope,
    /// A step removes nothing.
    NothingRemoved,
    /// A step removes a value that is not in the domain.
    AbsentValue,
    /// A step removes a value that has a support.
    SupportedValue,
    /// A step keeps a value that has no support.
    UnsupportedValue,
    /// A step misstates what is left of the domain.
    WrongRemaining,
    /// A step needs a value that it does not remove.
    NeededNotRemoved,
    /// A step cites a fact that the listed givens and the needed parts of earlier steps do not establish.
    UnfoundedReason,
    /// A step's reasons leave a support for a value that it needs to remove.
    InsufficientReasons,
    /// The conclusion is missing, or does not follow.
    WrongConclusion,
    /// The conclusion does not meet the goal.
    GoalNotMet,
    /// The solution that the answer gives is none.
    WrongSolution,
    /// A claim was neither confirmed nor refuted, for lack of time or because its numbers are too large.
    Undecided,
    /// A supposition or a case ends neither in a contradiction nor, if it is a case, in all that its step derives.
    OpenBranch,
    /// A step derives more than that its supposition is false.
    NotSupposed,
    /// It may be that none of a step's cases holds.
    MissingCase,
    /// A row of a count is malformed, or does not hold for the reason that it gives.
    WrongRow,
    /// The weighted sum of a count's rows is not shown to be impossible.
    WrongSum,
    /// A conflict or a repair has a member that is not soft, or misstates its cost.
    WrongSubset,
    /// The refutation of a conflict uses a soft constraint that is not in it.
    OutsideConflict,
    /// A conflict is called minimal, but no witness shows that one of its members is needed.
    WrongWitness,
    /// A relaxation changes a number that its member does not have.
    WrongChange,
    /// What an answer says of its conflicts or repairs as a whole does not fit those that it lists.
    WrongSummary,
    /// A finding of an audit does not follow from its steps and constraints, or its explanation is about something else.
    WrongFinding,
    /// A certificate's domains are not within the givens, meet the goal, or do not follow from each other.
    WrongLandmark,
    /// A revise that a certificate does not account for prunes its domains.
    NotClosed,
    /// A certificate does not show that the lower bound is as high as is claimed.
    WrongBound,
}

impl CheckError {
    /// Whether the checker gave up, so that the answer may yet be right.
    pub fn is_undecided(&self) -> bool {
        self.fault == Fault::Undecided
    }

    pub(crate) fn undecided(claim: &str) -> Self {
        Fault::Undecided.error(format!("could not decide {claim}: time ran out, or the numbers are too large"))
    }

    /// Says where in its step the fault lies.
    pub(crate) fn within(self, place: &str) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// Says which part of an answer is at fault, with the step in that part.
    pub(crate) fn about(self, part: &str) -> Self {
        Self { step: None, fault: self.fault, message: format!("{part}: {self}") }
    }

    pub(crate) fn at_step(self, step: usize) -> Self {
        Self { step: Some(step), ..self }
    }
}

impl Fault {
    pub(crate) fn error(self, message: impl Into<String>) -> CheckError {
        CheckError { step: None, fault: self, message: message.into() }
    }
}

/// Returns the fault, with a formatted message, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $fault:expr, $($message:tt)+) => {
        if !$condition {
            return Err($fault.error(format!($($message)+)));
        }
    };
}
pub(crate) use ensure;
