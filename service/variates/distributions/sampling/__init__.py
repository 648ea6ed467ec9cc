"""The machinery that several laws share."""
