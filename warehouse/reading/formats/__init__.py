"""Formats other than delimited text. Their cells become text, so that one set of rules reads them all."""
