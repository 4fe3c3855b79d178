"""The best path from today's capital stock to the steady state's."""
