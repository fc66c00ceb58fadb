"""What a table secretly is. Each route hands back a program of smaller steps."""
