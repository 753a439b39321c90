//! Prints what `detect` and `listen` find.
