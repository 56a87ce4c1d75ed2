"""The web application that carries the routes of the other packages."""
