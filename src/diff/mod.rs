//! How two interfaces differ in behaviour.
