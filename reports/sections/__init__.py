"""The sections of the main report. Each turns tables into blocks, and makes every decision about them."""
