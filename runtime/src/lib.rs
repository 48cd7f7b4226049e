//! Reads, edits and writes STEP files as application objects.
