"""How the service itself is doing: for its admins, for Prometheus and for a container's check."""
