"""What to compute: operations, expressions, statements and steps, and what each means."""
