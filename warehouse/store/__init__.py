"""The warehouse file: its schema, its registry of files, and its runs."""
