"""The table layer: files and Python data in, as columns of text; result tables out. It knows no shape of input."""
