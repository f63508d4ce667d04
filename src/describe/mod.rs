//! Classes and packages, described for a reader.
