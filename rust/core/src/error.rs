//! Why a computation gave no answer. Overload and poor convergence are results, not errors.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// The method cannot take this center. The text names the cause and what would work.
    #[error("{0}")]
    Unsupported(String),
    /// The method would need hours or gigabytes. The text names what would work.
    #[error("{0}")]
    TooLarge(String),
    #[error("cancelled")]
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;
