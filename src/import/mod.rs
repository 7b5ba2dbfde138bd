//! Reads the files that officials have.
