"""The work of each step of a refresh. Commands that do one step alone call the same functions."""
