use std::fmt::Display;
use std::path::Path;

/// Why something could not run. Its text names the file, the place and the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }

    pub(crate) fn at(path: &Path, cause: impl Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }
}

macro_rules! from_errors {
    ($($other:ty),+) => {$(
        impl From<$other> for Error {
            fn from(error: $other) -> Self {
                Self(error.to_string())
            }
        }
    )+};
}
from_errors!(lvds_serdes::Error, panel_model::Error, trace_io::Error);
