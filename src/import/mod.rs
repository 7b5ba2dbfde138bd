//! Reads the files that officials have.

pub mod source;
