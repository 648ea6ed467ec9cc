"""Data in, spec out: laws, tables and processes by maximum likelihood."""
