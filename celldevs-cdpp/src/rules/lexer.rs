//! Cuts the words of a section's rules into tokens.

use crate::number::number_at_start;
use crate::text::{MACRO_COMMENT, Section, Span, Word};

const SIGNS: [&str; 22] =
    [":=", "!=", "<=", ">=", "=", "<", ">", "+", "-", "*", "/", "(", ")", "{", "}", "[", "]", ",", ";", "!", "~", "?"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Number(f64),
    Name,
    /// `$name`.
    Variable,
    Sign,
    /// A character that means nothing in a rule.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub word: Word<'a>,
    /// Whether it is the first after `rule :`.
    pub follows_key: bool,
    /// A macro's comment or inner call just before it.
    pub comment: Option<Span>,
}

/// Those of the words that follow each of some keys. The last token is the end.
pub(super) fn tokens<'a: 'w, 'w>(section: &Section<'a>, lists: impl Iterator<Item = &'w [Word<'a>]>) -> Vec<Token<'a>> {
    let (mut tokens, mut comment) = (Vec::<Token<'a>>::new(), None);
    for words in lists {
        let mut follows_key = true;
        for word in words {
            if word.text == MACRO_COMMENT {
                comment = comment.or(Some(word.span));
                continue;
            }
            let mut rest = word.text;
            while !rest.is_empty() {
                let (kind, length) = first(rest);
                let start = word.span.end as usize - rest.len();
                let word = Word { text: &rest[..length], span: Span::new(start..start + length) };
                tokens.push(Token { kind, word, follows_key, comment: comment.take() });
                (rest, follows_key) = (&rest[length..], false);
            }
        }
    }
    let word = Word { text: "", span: tokens.last().map_or(section.name.span, |last| last.word.span) };
    tokens.push(Token { kind: Kind::End, word, follows_key: true, comment: None });
    tokens
}

fn first(text: &str) -> (Kind, usize) {
    let name = |text: &str| text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    if let Some(sign) = SIGNS.iter().find(|&sign| text.starts_with(sign)) {
        (Kind::Sign, sign.len())
    } else if let Some((number, rest)) = number_at_start(text) {
        (Kind::Number(number), text.len() - rest.len())
    } else if let Some(length @ 1..) = text.strip_prefix('$').map(name) {
        (Kind::Variable, 1 + length)
    } else if let length @ 1.. = name(text) {
        (Kind::Name, length)
    } else {
        (Kind::Stray, text.ceil_char_boundary(1))
    }
}
