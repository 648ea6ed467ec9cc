"""What rows of test data are made of: dates, ids, texts and keys."""
