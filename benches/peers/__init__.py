"""The same work as COOL does, done with its peers."""
