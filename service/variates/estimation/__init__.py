"""Monte Carlo estimates: measures of each item, summarised in a fixed order."""
