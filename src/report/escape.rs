//! Keeps users' text as text in each format.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::ops::Range;

/// Text for an element or a quoted attribute of HTML or SVG. Characters that XML forbids are replaced.
pub struct Xml<'a>(pub &'a str);

impl fmt::Display for Xml<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        replace(f, &with_signs_joined(self.0), |c| match c {
            '&' => Some("&amp;"),
            '<' => Some("&lt;"),
            '>' => Some("&gt;"),
            '"' => Some("&quot;"),
            '\'' => Some("&#39;"),
            '\n' | '\t' => None,
            _ => is_unprintable(c).then_some("\u{fffd}"),
        })
    }
}

/// A browser may end a line between the minus and the pound of `−£5`, and a loss would then read as a profit.
fn with_signs_joined(text: &str) -> Cow<'_, str> {
    if !text.contains('−') {
        return text.into();
    }
    let mut joined = String::new();
    for c in text.chars() {
        if joined.ends_with('−') && !c.is_alphanumeric() && !c.is_whitespace() {
            joined.push('\u{2060}');
        }
        joined.push(c);
    }
    joined.into()
}

/// What may close around a web address.
const CLOSERS: [(char, &str); 3] = [(']', "&rsqb;"), ('*', "&ast;"), ('`', "&grave;")];

/// Text for a line or a table cell of GitHub's Markdown.
pub struct Markdown<'a>(pub &'a str);

impl fmt::Display for Markdown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.0.trim_start_matches([' ', '\t']);
        if text.len() < self.0.len() {
            // Four spaces would start a block of code.
            f.write_char(' ')?;
        }
        let mut rest = text;
        let mut marker = block_marker(text);
        while let Some(address) = web_address(rest) {
            write_markdown_text(f, &rest[..address.start], marker.take())?;
            write_web_address(f, &rest[address.clone()])?;
            rest = &rest[address.end..];
            // A link ends before an entity, and would take in a backslash.
            while let Some((sign, entity)) = CLOSERS.iter().find(|(sign, _)| rest.starts_with(*sign)) {
                f.write_str(entity)?;
                rest = &rest[sign.len_utf8()..];
            }
        }
        write_markdown_text(f, rest, marker)
    }
}

/// Where `text` has the first address that GitHub makes a link of. It takes all up to a space, backslashes too.
fn web_address(text: &str) -> Option<Range<usize>> {
    let starts_address = |at: usize| {
        let has = |start: &str| text[at..].get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
        let before = text[..at].chars().next_back().unwrap_or(' ');
        let has_scheme = (has("https://") || has("http://")) && !before.is_alphanumeric();
        has_scheme || has("www.") && (before.is_whitespace() || "*_~(".contains(before))
    };
    let (start, _) = text.match_indices(['h', 'H', 'w']).find(|(at, _)| starts_address(*at))?;
    let address = text[start..].split(|c: char| c.is_whitespace() || is_unprintable(c) || "<>\"".contains(c)).next()?;
    // A bracket that closes around the address is no part of it.
    let length = address.find(['[', ']']).filter(|&at| address[at..].starts_with(']')).unwrap_or(address.len());
    // Nor is emphasis or code that closes around it.
    Some(start..start + address[..length].trim_end_matches(['*', '`']).len())
}

/// What could be markup is put as an address puts it, so that it leads to the same page.
fn write_web_address(f: &mut fmt::Formatter<'_>, address: &str) -> fmt::Result {
    replace(f, address, |c| match c {
        '\\' => Some("%5C"),
        '`' => Some("%60"),
        '*' => Some("%2A"),
        '[' => Some("%5B"),
        ']' => Some("%5D"),
        '|' => Some("%7C"),
        _ => None,
    })
}

/// `marker` is the place of one more character to escape.
fn write_markdown_text(f: &mut fmt::Formatter<'_>, text: &str, marker: Option<usize>) -> fmt::Result {
    let in_word =
        |at: usize| text[..at].ends_with(char::is_alphanumeric) && text[at + 1..].starts_with(char::is_alphanumeric);
    let mut written = 0;
    for (at, c) in text.char_indices() {
        if "\\`*[]|#~$".contains(c) || (c == '_' && !in_word(at)) || marker == Some(at) {
            write_markdown_run(f, &text[written..at])?;
            f.write_char('\\')?;
            written = at;
        }
    }
    write_markdown_run(f, &text[written..])
}

fn write_markdown_run(f: &mut fmt::Formatter<'_>, run: &str) -> fmt::Result {
    replace(f, run, |c| match c {
        '&' => Some("&amp;"),
        '<' => Some("&lt;"),
        '>' => Some("&gt;"),
        '\n' | '\r' | '\t' => Some(" "),
        _ => is_unprintable(c).then_some("\u{fffd}"),
    })
}

/// Where `text` has the character that would make a list or a rule of it, at the start of a line.
fn block_marker(text: &str) -> Option<usize> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let rest = text[digits..].strip_prefix(if digits == 0 { &['-', '+', '='][..] } else { &['.', ')'][..] })?;
    (!rest.starts_with(char::is_alphanumeric)).then_some(digits)
}

/// `text` as a Markdown block of code. It is indented, since a fence could be closed from within.
pub fn markdown_code(text: &str) -> String {
    text.split(['\n', '\r'])
        .map(|line| format!("    {}", line.replace(is_unprintable, "\u{fffd}")))
        .collect::<Vec<_>>()
        .join("\n")
}

/// Whether `text` can stand between backticks as it is, also in a table. A backslash escapes nothing there.
pub fn fits_code_span(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || " _-.,:/(){}%#".contains(c))
}

/// `text` as code within a line of Markdown, or as escaped text if it does not fit a code span.
pub fn markdown_code_span(text: &str) -> String {
    if fits_code_span(text) { format!("`{text}`") } else { Markdown(text).to_string() }
}

fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')
}

fn replace(f: &mut fmt::Formatter<'_>, text: &str, with: impl Fn(char) -> Option<&'static str>) -> fmt::Result {
    let mut written = 0;
    for (at, c) in text.char_indices() {
        if let Some(replacement) = with(c) {
            f.write_str(&text[written..at])?;
            f.write_str(replacement)?;
            written = at + c.len_utf8();
        }
    }
    f.write_str(&text[written..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_line_ends_between_a_minus_and_its_amount() {
        assert_eq!(Xml("−£5, −5, B − A").to_string(), "−\u{2060}£5, −5, B − A");
    }

    #[test]
    fn markup_becomes_text_in_xml() {
        assert_eq!(Xml("<a b=\"c\">é&'\u{1}").to_string(), "&lt;a b=&quot;c&quot;&gt;é&amp;&#39;\u{fffd}");
    }

    #[test]
    fn markup_becomes_text_in_markdown() {
        for (text, escaped) in [
            ("a|b\n<i>", r"a\|b &lt;i&gt;"),
            (r"\|![x](y)", r"\\\|!\[x\](y)"),
            ("_a_ per_time *$`", r"\_a\_ per_time \*\$\`"),
            ("     - item", r" \- item"),
            ("12. item", r"12\. item"),
            ("12.5", "12.5"),
            ("+3", "+3"),
            ("- see https://a.test/~b/_c_?d=1&e=$2#f *now*", r"\- see https://a.test/~b/_c_?d=1&e=$2#f \*now\*"),
            ("www.a.test/x[1]|`*y<b>", "www.a.test/x%5B1%5D%7C%60%2Ay&lt;b&gt;"),
            ("*http://a.test* -www.a_b_", r"\*http://a.test&ast; -www.a_b\_"),
            ("[x http://a.test](y) awww.#", r"\[x http://a.test&rsqb;(y) awww.\#"),
        ] {
            assert_eq!(Markdown(text).to_string(), escaped);
        }
        assert_eq!(["my_stops.csv", "a`|<b>"].map(markdown_code_span), ["`my_stops.csv`", r"a\`\|&lt;b&gt;"]);
        assert_eq!(markdown_code("a\n```\r<b>"), "    a\n    ```\n    <b>");
    }
}
