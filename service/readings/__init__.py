"""The readings of each site."""
