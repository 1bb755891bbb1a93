//! Infers the usage protocols of Java libraries from their bytecode.

#![allow(dead_code, unused_imports)]

mod cfa;

mod classpath;

mod dpi;

mod render;

#[cfg(test)]
mod testing;
mod ideal;

mod rule;

mod text;

mod logic;
