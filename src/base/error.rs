//! The one error type of the library.

use super::refusal::CheckError;

/// Why a call failed. Running out of time is an answer, not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error("{file}: {source}")]
    #[non_exhaustive]
    Io {
        /// The file's name.
        file: String,
        /// What the system reported.
        source: std::io::Error,
    },
    /// A file is malformed, or uses something that is not supported.
    #[error("{file}{}: {cause}", line.map(|line| format!(":{line}")).unwrap_or_default())]
    #[non_exhaustive]
    Input {
        /// The file's name.
        file: String,
        /// The line at fault, counting from 1.
        line: Option<u32>,
        /// What is wrong.
        cause: String,
    },
    /// A variable or constraint that a program built is malformed.
    #[error("{0}")]
    Model(String),
    /// An assumption, goal or method does not fit the model.
    #[error("{0}")]
    Request(String),
    /// A limit was reached, or the run was cancelled, before there was a model to ask about.
    #[error("{0}")]
    Limit(String),
    /// A saved answer contradicts itself, or is not about this model.
    #[error("the answer does not fit: {0}")]
    Mismatch(String),
    /// The checker did not accept an answer.
    #[error(transparent)]
    Check(#[from] CheckError),
}

impl Error {
    pub(crate) fn input(file: &str, line: impl Into<Option<u32>>, cause: impl ToString) -> Self {
        Self::Input { file: file.to_owned(), line: line.into(), cause: cause.to_string() }
    }
}
