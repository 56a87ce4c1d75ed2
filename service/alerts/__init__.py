"""Alerts: found in the transaction that stores a reading, and delivered from an outbox."""
