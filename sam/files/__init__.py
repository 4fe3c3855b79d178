"""Files to labelled tables: `formats` gives grids, `detect` and `lists` read those for `read`."""
