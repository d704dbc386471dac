/// Why a link could not be set up as asked.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The name is none of [`Mapping::ALL`](crate::Mapping::ALL).
    #[error("unknown bit map {0:?}; the maps are jeida-18, vesa-24 and jeida-24")]
    UnknownMapping(String),
    /// The name is a real bit map with five data lanes.
    #[error("the 30-bit map {0:?} is not supported; the maps are jeida-18, vesa-24 and jeida-24")]
    UnsupportedMapping(String),
    /// The number of links or lanes is out of range.
    #[error("{links} links of {lanes} data lanes; there must be 1 or 2 links of 1 to 4 lanes")]
    Shape {
        /// Links asked for.
        links: usize,
        /// Data lanes asked for on each link.
        lanes: usize,
    },
    /// Streams that run side by side differ in length.
    #[error("streams that run side by side differ in length: {0} and {1}")]
    Length(usize, usize),
    /// A word cannot start this many bits after the clock's edge.
    #[error("the word phase is {0}, but it must be 0 to 6")]
    WordPhase(u8),
    /// A fault does not fit the link.
    #[error("{0}")]
    Fault(String),
    /// This processor lacks the instructions of a SIMD level.
    #[error("this processor cannot run the {0} kernels")]
    Level(crate::SimdLevel),
}
