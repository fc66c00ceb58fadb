"""Random valid `.rev` programs, each with its meaning in Python's own integers.

Every piece is made as its text together with a function that runs it, so the meaning uses none of revcomp's code. Only
`trials` imports revcomp. To add a form of the language, write one function in `expressions`, `statements` or
`assignments`, and mark it with that file's `@form`.
"""
