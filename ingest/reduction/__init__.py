"""From raw values to drawdown, heave, displacement and discharge."""
