//! Whole audits, through the office's operations. Each ends by replaying its export.

mod answering;
mod batches;
mod corpus;
mod endings;
mod errors;
mod faults;
mod forged;
mod format_1;
mod generated;
mod hand_counts;
mod leaks;
mod methods;
mod missing_cards;
mod offline;
mod pools;
mod privacy;
mod restoring;
mod schemas;
mod scoring;
mod sources;
mod state;
mod statewide;
mod statewide_counts;
mod steering;
mod trial;
mod winner_rules;
