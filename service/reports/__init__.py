"""Reports from the store: of one run, and for the client, on request and on a schedule."""
