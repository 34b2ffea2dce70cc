"""A refresh: its steps, the Prefect flow and server, and the sources of its files."""
