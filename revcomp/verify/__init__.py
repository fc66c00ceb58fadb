"""A check by simulation that shares no logic with synthesis."""
