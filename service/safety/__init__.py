"""Factors of safety under their minimum, kept ready for the pages that must answer at once."""
