"""People, their roles, tokens, and the record of who changed what."""
