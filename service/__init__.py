"""Everything with state: the store, routes, accounts, alerts, jobs, the command and the demo."""
