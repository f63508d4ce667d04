//! Best points of systems, and searches among whole numbers.
