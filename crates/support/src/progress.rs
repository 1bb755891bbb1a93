//! How far a long job is.

pub trait Progress: Sync {
    fn begin(&self, stage: &str, steps: usize);
    fn step(&self, name: &str);
}
