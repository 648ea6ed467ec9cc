"""AES-128 (FIPS 197) as a counter-based generator, with Philox's counters."""
