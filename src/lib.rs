//! Infers the usage protocols of Java libraries from their bytecode.

#![allow(dead_code, unused_imports)]

mod cfa;

mod classpath;

mod dpi;

mod render;

mod cover;
mod ideal;
#[cfg(test)]
mod testing;

mod rule;

mod spec;

mod text;

mod logic;
