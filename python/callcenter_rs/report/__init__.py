"""Results as files, pages and charts."""
