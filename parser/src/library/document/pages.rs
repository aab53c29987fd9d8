//! Undoes the pagination of a plain-text document.

/// The lines of the text, without footers, headers and the blank lines round them.
pub(super) fn lines(text: &str) -> Vec<&str> {
    let is_blank = |line: &&str| line.trim().is_empty();
    let (mut kept, mut lines) = (Vec::new(), text.split('\n').peekable());
    while let Some(line) = lines.next() {
        if !is_footer(line) {
            kept.push(line.trim_matches('\u{c}'));
            continue;
        }
        while kept.pop_if(|line| is_blank(&&**line)).is_some() {}
        while lines.next_if(is_blank).is_some() {}
        lines.next_if(|line| is_header(line));
        while lines.next_if(is_blank).is_some() {}
    }
    kept
}

fn is_footer(line: &str) -> bool {
    let number = line.trim_end().strip_suffix(']').and_then(|rest| rest.rsplit_once("[Page "));
    number.is_some_and(|(_, number)| number.trim().parse::<u32>().is_ok())
}

fn is_header(line: &str) -> bool {
    let line = line.trim_start().to_ascii_lowercase();
    ["rfc ", "internet-draft", "internet draft", "draft"]
        .iter()
        .any(|start| line.starts_with(start))
}
