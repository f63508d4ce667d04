//! The workbench: one page, served on loopback.
