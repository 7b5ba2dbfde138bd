"""What is written for people to read: reports, pull lists, traces and certificates."""
