"""The search itself. Arrays in, arrays out: no Ray, no files, no printing."""
