//! Java as the JVM sees it: classes, how their members resolve, and their code. It knows nothing of protocols.

pub mod cfa;
pub mod classpath;
pub mod conventions;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
