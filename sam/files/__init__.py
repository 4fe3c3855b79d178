"""Bytes to a grid of cells, the grid to a layout, the layout to labelled tables; and safe writing."""
