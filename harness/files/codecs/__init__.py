"""One reader, and where it makes sense one writer, for each file format."""
