"""Readings as files: CSV, Excel and AGS4."""
