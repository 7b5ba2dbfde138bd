#![no_main]

soba_fuzz::target!(|bundle| soba_fuzz::readers::read("marks", bundle));
