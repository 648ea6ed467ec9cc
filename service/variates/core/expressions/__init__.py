"""Stand-ins for classes that stored pickles name. A spec reads its formulas again as it loads."""
