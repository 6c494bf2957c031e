"""Internal: the one writer of tables, as text, CSV, JSON, Markdown, LaTeX and HTML."""
