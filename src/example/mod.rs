//! Call sequences that show what an interface allows.
