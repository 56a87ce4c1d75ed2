"""From the text of a file to rows, numbers and times."""
