"""Bytes in, checked readings out."""
