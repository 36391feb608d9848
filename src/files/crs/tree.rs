//! The syntax of well-known text, which all its dialects share: `KEYWORD["name",1.5,CHILD[…]]`.

use std::fmt::{self, Display};

/// Real systems nest less than half as deep, and the limit keeps recursion off the end of the stack.
const DEEPEST: usize = 20;

#[derive(Clone, Default)]
pub(super) struct Node<'a> {
    /// In upper case.
    pub keyword: String,
    /// Texts with their quotes, numbers and bare words.
    pub values: Vec<&'a str>,
    pub children: Vec<Node<'a>>,
}

/// The nodes of `text`. ESRI writes a vertical system as a second one, after a comma.
pub(super) fn parse(text: &str) -> Option<Vec<Node<'_>>> {
    let mut open = vec![Node::default()];
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c: char| c == ',' || c == '\0' || c.is_whitespace());
        if rest.is_empty() {
            break;
        }
        if let Some(after) = rest.strip_prefix([']', ')']) {
            let closed = open.pop()?;
            open.last_mut()?.children.push(closed);
            rest = after;
            continue;
        }
        let (word, after) = rest.split_at(word_length(rest)?);
        if let Some(inside) = after.trim_start().strip_prefix(['[', '(']) {
            if open.len() > DEEPEST {
                return None;
            }
            open.push(Node { keyword: word.to_ascii_uppercase(), ..Node::default() });
            rest = inside;
        } else {
            open.last_mut()?.values.push(word);
            rest = after;
        }
    }
    let [whole] = <[Node<'_>; 1]>::try_from(open).ok()?;
    Some(whole.children)
}

/// The length of the quoted text or the bare word at the start of `text`.
fn word_length(text: &str) -> Option<usize> {
    if !text.starts_with('"') {
        return Some(text.find(|c: char| ",[]()".contains(c) || c.is_whitespace()).unwrap_or(text.len()));
    }
    let mut length = 0;
    // A quote within a text is doubled.
    while text[length..].starts_with('"') {
        length += text[length + 1..].find('"')? + 2;
    }
    Some(length)
}

impl<'a> Node<'a> {
    pub fn is(&self, keywords: &[&str]) -> bool {
        keywords.contains(&self.keyword.as_str())
    }

    pub fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    /// The first such node, be it this one or one at any depth below.
    pub fn find(&self, keywords: &[&str]) -> Option<&Self> {
        if self.is(keywords) { Some(self) } else { self.children.iter().find_map(|child| child.find(keywords)) }
    }

    /// Without its quotes.
    pub fn value(&self, index: usize) -> Option<&'a str> {
        Some(self.values.get(index)?.trim_matches('"'))
    }
}

/// On one line, with square brackets.
impl Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = self.values.iter().map(|&value| value.to_owned());
        let parts: Vec<_> = values.chain(self.children.iter().map(Node::to_string)).collect();
        write!(f, "{}[{}]", self.keyword, parts.join(","))
    }
}
