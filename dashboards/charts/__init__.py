"""Charts, each described once and drawn by Bokeh in a page and by matplotlib in a report."""
