"""Inflation from costs: sectors of sticky-price firms, feedback from prices, and a filter for what is not seen."""
