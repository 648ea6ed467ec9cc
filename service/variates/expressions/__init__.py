"""The expression language of rates, densities, covariances, records and measures.

Text is parsed to steps, which the checker types and the compiler fuses into passes for one
interpreter. It never reaches `eval`.
"""
