"""From a file as someone saved it to cells of text, and from text to numbers and periods."""
