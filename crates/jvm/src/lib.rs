//! Java as the JVM sees it: classes, how their members resolve, their code, and facts about a whole program. It knows nothing of protocols.

pub mod cfa;
pub mod classpath;
pub mod conventions;
pub mod facts;
pub mod journal;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
