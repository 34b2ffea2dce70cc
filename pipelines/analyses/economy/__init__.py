"""The fitted economy, and what it answers."""
