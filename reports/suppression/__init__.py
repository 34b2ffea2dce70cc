"""What a report may not show, and whatever would give that away."""
