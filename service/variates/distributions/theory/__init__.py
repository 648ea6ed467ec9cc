"""Cdfs and moments that several laws share."""
