//! Keeps credentials out of messages, which end up in the logs of builds. In doubt, more is hidden.
//!
//! Maven does not print what `<server>` and `<proxy>` hold. It does print URLs whole, and quotes settings that it
//! cannot parse.

use std::ops::Range;

use itertools::Itertools;

const HIDDEN: &str = "***";
const MAX_LOG_LINES: usize = 10;

/// Hides the user, the password and the query.
pub(crate) fn url(url: &str) -> String {
    let url = without_user(url);
    url.split_once('?').map_or_else(|| url.clone(), |(start, _)| format!("{start}?{HIDDEN}"))
}

/// Hides the same in every URL of a text.
pub(crate) fn text(text: &str) -> String {
    let hide = |word: &str| if word.contains("://") { url(word) } else { word.to_owned() };
    without_user(text).split(' ').map(hide).join(" ")
}

/// With a character such as `/` in the password, Maven misreads the URL and quotes a piece of it as a host or a port.
pub(crate) fn error_from(url: &str, error: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._~%!$&'()*+,;=:".contains(c);
    match user(url).is_none_or(|user| url[user].chars().all(is_plain)) {
        true => text(error),
        false => "failed; a user and a password in the URL must be percent-encoded".into(),
    }
}

/// The lines of Maven's output that say why it stopped: its errors, or all if it marked none.
pub(crate) fn log(log: &str) -> Vec<String> {
    // Some launchers write this even in batch mode.
    let log = log.replace("\x1B[0m", "");
    let is_error = |line: &&str| line.starts_with("[ERROR]") || line.starts_with("[FATAL]");
    let has_errors = log.lines().any(|line| is_error(&line));
    // The JVM repeats the options that it takes from the environment, which may have a proxy's password.
    let lines = log.lines().filter(|line| if has_errors { is_error(line) } else { !line.contains("Picked up ") });
    let lines = lines.map(str::trim).filter(|line| !line.is_empty()).unique().take(MAX_LOG_LINES);
    lines.map(|line| unparsed_settings(line).unwrap_or_else(|| text(line))).collect()
}

/// Keeps the file's name and the position, and drops the parser's quotation.
fn unparsed_settings(line: &str) -> Option<String> {
    let (file, rest) = line.split_once("Non-parseable settings ")?.1.split_once(": ")?;
    let position = rest.rsplit_once(", line ").map(|(_, position)| position);
    let number = position.and_then(|position| position.split(',').next()?.parse::<u32>().ok());
    Some(format!("{file} is not well-formed{}", number.map(|it| format!(" at line {it}")).unwrap_or_default()))
}

fn without_user(text: &str) -> String {
    user(text).map_or_else(|| text.to_owned(), |user| format!("{}{HIDDEN}{}", &text[..user.start], &text[user.end..]))
}

/// From the first URL that has a host up to the last `@`, since a password may contain any character.
fn user(text: &str) -> Option<Range<usize>> {
    let start = text.match_indices("://").map(|(at, mark)| at + mark.len()).find(|&at| !text[at..].starts_with('/'))?;
    text.rfind('@').filter(|&end| end > start).map(|end| start..end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_keeps_its_host_and_path() {
        assert_eq!(url("https://me:p@ss w/?rd@host:8/repo?token=t t"), "https://***@host:8/repo?***");
        for plain in ["https://host/repo", "file:///jobs/build@2/repo"] {
            assert_eq!(url(plain), plain);
        }
    }

    #[test]
    fn an_error_shows_no_piece_of_a_password() {
        let error = "failed for http://me:secret@host/a.pom?key=k status: 401";
        assert_eq!(error_from("http://me:secret@host", error), "failed for http://***@host/a.pom?*** status: 401");
        assert!(!error_from("http://me:sec/ret@host", "For input string: \"sec\"").contains("sec"));
    }

    #[test]
    fn a_log_quotes_neither_settings_nor_options() {
        let broken = "[ERROR] Error executing Maven.\n[FATAL] Non-parseable settings /m/settings.xml: end tag (position: \
            TEXT seen ...<password>one\ntwo</pass>... @5:3)  @ /m/settings.xml, line 5, column 3\n";
        assert_eq!(log(broken), ["[ERROR] Error executing Maven.", "/m/settings.xml is not well-formed"]);
        let no_java = "Picked up JAVA_TOOL_OPTIONS: -Dhttp.proxyPassword=secret\n\nJAVA_HOME is not defined\n";
        assert_eq!(log(no_java), ["JAVA_HOME is not defined"]);
    }
}
