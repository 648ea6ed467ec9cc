"""From a request to checked blocks of items, for the library and the API alike."""
