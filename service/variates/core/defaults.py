"""Defaults that the service, the library, the client and the command line must agree on."""

ESTIMATE_COUNT = 10_000
