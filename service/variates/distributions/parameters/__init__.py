"""Groups of fields that several laws share, with their checks."""
