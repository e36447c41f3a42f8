"""The measures compiled for large batches, with 64 rounds to a word. The plain definitions are its test."""
