//! Files as editors save them, and formulas as they are pasted from a PDF.

use super::{Diagnostic, Span, limits};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// UTF-8 or UTF-16, with or without a byte-order mark; failing those, Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(Diagnostic::in_file(format!("the file size is past the limit of {} MB", limits::FILE_BYTES >> 20)));
    }
    for (magic, kind) in [(&b"%PDF"[..], "a PDF"), (b"PK\x03\x04", "a Word or zip file"), (b"{\\rtf", "rich text")] {
        if bytes.starts_with(magic) {
            let help = "copy the equations into a text editor, and save them as plain text";
            return Err(Diagnostic::in_file(format!("this is {kind}, not a model file")).help(help));
        }
    }
    let zeros = |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let text = match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
        (Some((encoding, _)), _) => encoding.decode(bytes).0,
        _ if zeros(1) > bytes.len() / 4 => UTF_16LE.decode(bytes).0,
        _ if zeros(0) > bytes.len() / 4 => UTF_16BE.decode(bytes).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode(bytes).0,
    };
    if text.trim_end_matches('\0').contains('\0') {
        return Err(Diagnostic::in_file("this is not a text file").help("save the model as plain text, in UTF-8"));
    }
    Ok(text.into_owned())
}

/// Whether [`decode`] has to guess that these bytes are Windows-1252.
pub fn is_legacy(bytes: &[u8]) -> bool {
    Encoding::for_bom(bytes).is_none() && !bytes.contains(&0) && std::str::from_utf8(bytes).is_err()
}

/// Replaces typographic characters by the ones that the grammars know, line for line. Labels and comments
/// keep theirs.
pub fn clean(text: &str) -> String {
    lines(text).iter().map(|line| cleaned(line)).collect::<Vec<_>>().join("\n")
}

/// Finds places of the cleaned text in the text as it was given.
pub struct SourceMap {
    /// Each line as given, after the offset at which it begins in the cleaned text.
    lines: Vec<(usize, String)>,
}

impl SourceMap {
    pub fn new(original: &str) -> SourceMap {
        let mut next = 0;
        let placed = |line: String| {
            let start = next;
            next += cleaned(&line).len() + 1;
            (start, line)
        };
        SourceMap { lines: lines(original).into_iter().map(placed).collect() }
    }

    /// The line and the column of each end, both counted from 1.
    pub fn locate(&self, span: Span) -> [(usize, usize); 2] {
        let place = |offset: usize, is_start: bool| {
            let number = self.lines.partition_point(|(start, _)| *start <= offset);
            let (start, line) = &self.lines[number - 1];
            let cuts: Vec<usize> = line.char_indices().map(|(at, _)| at).chain([line.len()]).collect();
            let reach = |cut: &usize| start + cleaned(&line[..*cut]).len();
            // Characters that cleaning drops are left outside the span.
            let before = match is_start {
                true => cuts.partition_point(|cut| reach(cut) <= offset) - 1,
                false => cuts.partition_point(|cut| reach(cut) < offset).min(cuts.len() - 1),
            };
            (number, before + 1)
        };
        let start = place(span.start, true);
        [start, place(span.end, false).max(start)]
    }
}

fn lines(text: &str) -> Vec<String> {
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    text.split(['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}']).map(String::from).collect()
}

fn cleaned(line: &str) -> String {
    let visible = line.chars().filter(|&c| !is_invisible(c));
    let mut cleaned = String::with_capacity(line.len());
    clean_line(&visible.map(|c| if c.is_whitespace() { ' ' } else { c }).collect::<String>(), &mut cleaned);
    cleaned
}

fn is_invisible(c: char) -> bool {
    matches!(c, '\0' | '\u{1a}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{2061}' | '\u{feff}')
}

fn clean_line(mut rest: &str, out: &mut String) {
    const QUOTES: [char; 4] = ['"', '“', '”', '„'];
    while let Some(c) = rest.chars().next() {
        let mut after = &rest[c.len_utf8()..];
        if c == '#' {
            return out.push_str(rest);
        } else if QUOTES.contains(&c) {
            let straight = if c == '"' { after.find('"') } else { None };
            let Some(end) = straight.or_else(|| after.find(QUOTES)) else { return out.extend(["\"", after]) };
            out.extend(["\"", &after[..end], "\""]);
            after = &after[after.ceil_char_boundary(end + 1)..];
        } else if superscript(c).is_some() {
            after = rest.trim_start_matches(|c| superscript(c).is_some());
            out.push('^');
            out.extend(rest[..rest.len() - after.len()].chars().filter_map(superscript));
        } else if let Some(replacement) = symbol(c) {
            out.push_str(replacement);
        } else {
            out.push(plain_letter(c));
        }
        rest = after;
    }
}

fn superscript(c: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == c).map(|pair| pair.1)
}

fn symbol(c: char) -> Option<&'static str> {
    Some(match c {
        '−' | '–' | '—' | '‐' | '‑' | '‒' | '﹣' => "-",
        '·' | '×' | '⋅' | '∙' | '∗' | '•' | '\u{2062}' => "*",
        '÷' | '∕' | '⁄' => "/",
        '′' | '’' | '‘' | '´' | 'ʹ' | 'ʼ' => "'",
        'ˆ' => "^",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '⇒' | '⟹' => "=>",
        '⇔' | '⟺' => "<=>",
        '≈' | '∼' => "~",
        '∞' => "inf",
        '…' => "..",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        _ => return None,
    })
}

/// The ordinary character for a subscript, a full-width form, a twin code point, or an equation editor's italic.
fn plain_letter(c: char) -> char {
    let shifted = |from: char, to: char| char::from_u32(c as u32 - from as u32 + to as u32).unwrap_or(c);
    match c {
        'µ' => 'μ',
        '\u{2126}' => 'Ω',
        '∆' => 'Δ',
        'ℎ' => 'h',
        '𝜖' => 'ϵ',
        '𝜙' => 'ϕ',
        '₀'..='₉' => shifted('₀', '0'),
        '！'..='～' => shifted('！', '!'),
        '𝐴'..='𝑍' => shifted('𝐴', 'A'),
        '𝑎'..='𝑧' => shifted('𝑎', 'a'),
        '𝛢'..='𝛲' | '𝛴'..='𝛺' => shifted('𝛢', 'Α'),
        '𝛼'..='𝜔' => shifted('𝛼', 'α'),
        _ => c,
    }
}
