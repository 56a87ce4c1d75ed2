"""Work that no request waits for: queued jobs, the calendar and standing loops."""
