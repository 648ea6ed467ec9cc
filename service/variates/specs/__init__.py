"""Validated input: models, their fields, families of types, schemas and preparation."""
