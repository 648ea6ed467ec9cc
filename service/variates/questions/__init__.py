"""The table of studies, from which their routes, schemas, commands and tables are derived."""
