//! Reads EXPRESS and holds the dictionary of a schema.
