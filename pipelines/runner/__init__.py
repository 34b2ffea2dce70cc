"""A refresh: its sequence, and the Prefect flow and server."""
