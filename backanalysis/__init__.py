"""From a site and its readings to parameters, forecasts and a verdict on the fit."""
