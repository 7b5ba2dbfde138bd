//! Whole audits, through the office's operations. Each ends by replaying its export.

mod corpus;
mod endings;
mod errors;
mod faults;
mod forged;
mod hand_counts;
mod offline;
mod privacy;
mod restoring;
mod schemas;
mod scoring;
mod sources;
mod state;
mod statewide;
mod statewide_counts;
mod trial;
