use std::fmt;

/// Why a dump cannot be read or written: the file, the place in it, and the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    file: Option<String>,
    place: Option<String>,
    cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { file: None, place: None, cause: cause.into() }
    }

    pub(crate) fn at_line(self, line: u64) -> Self {
        Self { place: self.place.or_else(|| Some(format!("line {line}"))), ..self }
    }

    pub(crate) fn at_offset(self, offset: u64) -> Self {
        Self { place: self.place.or_else(|| Some(format!("offset {offset}"))), ..self }
    }

    pub(crate) fn in_file(self, file: &str) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(error.to_string())
    }
}

impl From<lvds_serdes::Error> for Error {
    fn from(error: lvds_serdes::Error) -> Self {
        Self::new(error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.file.iter().chain(&self.place).try_for_each(|part| write!(f, "{part}: "))?;
        f.write_str(&self.cause)
    }
}

/// Returns early with a formatted [`Error`].
macro_rules! refuse {
    ($($message:tt)+) => { return Err($crate::Error::new(format!($($message)+))) };
}
pub(crate) use refuse;

/// As much of a dump's bytes as belongs in a message.
pub(crate) fn excerpt(bytes: &[u8]) -> String {
    const MAX_BYTES: usize = 40;
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_BYTES)]);
    let shown: String = text
        .chars()
        .map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c })
        .collect();
    shown + if bytes.len() > MAX_BYTES { "..." } else { "" }
}
