"""What reads the store: samples of pairs, their sums, macro series, and what a report shows."""
