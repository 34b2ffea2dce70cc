"""What the columns of an unknown table probably are, judged by their names and their content."""
