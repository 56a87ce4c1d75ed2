"""A whole store as one file, which opens on any server and in any later release."""
