"""PostgreSQL: where it is, its connections and its schema."""
