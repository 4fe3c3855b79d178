"""One module for each format that a Report is written in, and what they draw on."""
