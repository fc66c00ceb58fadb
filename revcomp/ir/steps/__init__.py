"""The kinds of reversible step that routes build, and what each does to states."""
