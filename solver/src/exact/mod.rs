//! Systems solved in rational numbers.
