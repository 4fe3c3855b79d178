"""Files to labelled tables: `formats` gives grids, `detect` and `lists` what is on them, and `read` the rest."""
