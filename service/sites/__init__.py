"""Sites, each a series of revisions of its file."""
