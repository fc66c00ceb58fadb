"""Other people's files, and ours: text to a function or circuit, and back."""
