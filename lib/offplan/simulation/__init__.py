"""The physical processes, event by event. They share no cost code with the policies."""
