//! A query for each row of a table.
