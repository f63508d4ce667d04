//! The class packages that are embedded in the binary.

/// Each package's name and text.
pub(crate) const LIBRARIES: &[(&str, &str)] = &[];
