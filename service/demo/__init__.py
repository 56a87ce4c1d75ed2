"""The example site, and the replay of its works with synthetic readings."""
