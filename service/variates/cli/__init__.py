"""The `variates` command."""
