"""Processes that follow the user's own equations."""
