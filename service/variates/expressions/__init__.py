"""The expression language of rates, densities, covariances, records and measures.

Text is parsed to a list of allowed steps, which are run on arrays. It never reaches `eval`.
"""
