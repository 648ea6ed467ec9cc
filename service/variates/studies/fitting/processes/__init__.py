"""Fitting a process to one observed path."""
