"""What to compute: tables, expressions, sequences of steps, and facts about them."""
