"""Self-contained HTML pages, and the report that `analyze` writes."""
