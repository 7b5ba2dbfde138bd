"""An export is hostile input. Both verifiers must cope, under caps on memory and processor time."""
