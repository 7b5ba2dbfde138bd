#![no_main]

soba_fuzz::target!(soba_fuzz::record::line);
