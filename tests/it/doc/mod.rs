//! Tests of doc.
