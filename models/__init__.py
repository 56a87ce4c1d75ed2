"""A site (ground, works, instruments, triggers, units) and how it behaves. No database, no clock."""
