"""glTF 2.0: what a file holds, a writer that streams it, and a reader of small libraries."""
