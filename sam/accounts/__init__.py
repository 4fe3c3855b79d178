"""Containers of labelled data. They know none of the methods built on them."""
