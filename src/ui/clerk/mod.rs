//! An official's pages, one file for each stage of the audit.

pub mod attest;
pub mod ceremony;
pub mod ending;
pub mod files;
mod inspection;
pub mod people;
pub mod plan;
pub mod pull_lists;
pub mod sample;
pub mod saving;
