"""One module for each shape: `fits` recognises its header, `read` gives its entries, `MEANING` says how."""
