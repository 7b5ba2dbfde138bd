"""What `tools/release/build` made, in the folder that SOBA_DOWNLOADS names."""
