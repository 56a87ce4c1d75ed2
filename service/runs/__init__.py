"""Back-analyses as jobs, their results, and which of them is the forecast in force."""
