"""News of changes, from the transaction that makes them to every process and every open page."""
