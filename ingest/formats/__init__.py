"""One module for each format. Each has `TITLE`, `recognise(file)` and `read(file)`."""
