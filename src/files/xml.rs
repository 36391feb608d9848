//! The top levels of an XML document, which is where GDAL keeps what it knows of a raster.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::error::{Result, fault};
use super::memory::push;

/// Deeper elements, such as the rows of an attribute table, are passed over.
const KEPT_LEVELS: usize = 4;
/// ArcGIS puts a coordinate system one level deeper.
const DEEPER_ELEMENT: &str = "WKT";

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Element>,
}

impl Element {
    /// Reads a document whose root has this name.
    pub fn parse(text: &str, root: &str) -> Result<Self> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        let mut open: Vec<Self> = Vec::new();
        loop {
            match reader.read_event().map_err(invalid)? {
                Event::Start(tag) if open.len() >= KEPT_LEVELS + usize::from(tag.name().0 == DEEPER_ELEMENT) => {
                    _ = reader.read_to_end(tag.name()).map_err(invalid)?
                }
                Event::Start(tag) => open.push(Self::start(&tag)),
                Event::End(_) => {
                    let element = open.pop().unwrap_or_default();
                    match open.last_mut() {
                        Some(parent) => push(&mut parent.children, element)?,
                        None if element.name.eq_ignore_ascii_case(root) => return Ok(element),
                        None => return Err(fault(format_args!("its root element is not `{root}`"))),
                    }
                }
                Event::Text(part) => add_text(&mut open, &part),
                Event::CData(part) => add_text(&mut open, &part),
                Event::GeneralRef(name) => add_text(&mut open, &unescaped(&format!("&{};", &*name))),
                Event::Eof => return Err(invalid("it ends early")),
                _ => {}
            }
        }
    }

    fn start(tag: &BytesStart<'_>) -> Self {
        let mut attributes = tag.html_attributes();
        let pairs = attributes.with_checks(false).map_while(std::result::Result::ok);
        let attributes = pairs.map(|pair| (pair.key.0.to_owned(), pair.value.into_owned())).collect();
        Self { name: tag.name().0.to_owned(), attributes, ..Self::default() }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    /// The first element that these names lead to, from child to child.
    pub fn at(&self, names: &[&str]) -> Option<&Self> {
        let Some((name, rest)) = names.split_first() else { return Some(self) };
        self.children.iter().filter(|child| child.name.eq_ignore_ascii_case(name)).find_map(|child| child.at(rest))
    }

    pub fn children_named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name.eq_ignore_ascii_case(name))
    }
}

/// The text with its entities replaced, if they are all known.
pub(super) fn unescaped(text: &str) -> String {
    unescape(text).map_or_else(|_| text.to_owned(), |plain| plain.into_owned())
}

fn add_text(open: &mut [Element], part: &str) {
    if let Some(element) = open.last_mut() {
        element.text.push_str(part);
    }
}

fn invalid(cause: impl std::fmt::Display) -> super::FileError {
    let cause: String = cause.to_string().chars().take(120).collect();
    fault(format_args!("not valid XML: {cause}"))
}
