//! Source maps (JSR 45). Kotlin numbers inlined code with lines past the file's end, and explains them there.

use std::ops::Range;

use super::Class;
use super::parse::attribute;

impl Class {
    /// The line of the source file that a line of the bytecode stands for: for inlined code, that of the call.
    pub fn source_line(&self, line: u32) -> Option<u32> {
        match attribute(&self.pool, &self.metadata, "SourceDebugExtension") {
            Some(map) => translate(&String::from_utf8_lossy(map), line),
            None => Some(line),
        }
    }
}

fn translate(map: &str, line: u32) -> Option<u32> {
    let row = |stratum| rows(map, stratum).find(|(_, output)| output.contains(&line));
    match row("*S Kotlin") {
        Some((input, output)) if input != output.start => row("*S KotlinDebug").map(|(call, _)| call),
        _ => Some(line),
    }
}

/// Each row of a stratum's line section: its first line in the source, and its lines in the bytecode.
fn rows<'a>(map: &'a str, stratum: &'a str) -> impl Iterator<Item = (u32, Range<u32>)> {
    let section = map.lines().skip_while(move |line| *line != stratum).skip_while(|line| *line != "*L").skip(1);
    section.map_while(|row| {
        let (input, output) = row.split_once(':')?;
        let (input, repeats) = input.split_once(',').unwrap_or((input, "1"));
        let (output, step) = output.split_once(',').unwrap_or((output, "1"));
        let [input, repeats, output, step] =
            [input.split('#').next()?, repeats, output, step].map(|n| n.parse::<u32>().ok());
        Some((input?, output?..output?.checked_add(repeats?.checked_mul(step?)?)?))
    })
}

#[cfg(test)]
mod tests {
    use super::translate;

    #[test]
    fn inlined_lines_become_that_of_the_call() {
        let map = "SMAP\nCart.kt\nKotlin\n*S Kotlin\n*F\n+ 1 Cart.kt\nCart\n+ 2 Loops.kt\nLoopsKt\n\
            *L\n1#1,20:1\n1855#2,2:21\n1#2:23\n*S KotlinDebug\n*F\n+ 1 Cart.kt\nCart\n*L\n7#1:21,2\n*E\n";
        assert_eq!([20, 21, 22, 23].map(|line| translate(map, line)), [Some(20), Some(7), Some(7), None]);
        assert_eq!(translate("*S Kotlin\n*L\n1#1,4294967295:9,9\n", 12), Some(12));
    }
}
