//! Brings a vicinity, whose type each Cadmium model chooses for itself, to the one weight that a link has.

use super::node::Node;
use crate::files::{FileError, quoted};

/// A number is itself. An object is the product of its numbers, as Cadmium's own epidemics use `connectivity` and
/// `mobility`. Unless that is all there is to it, the first such object gets a warning.
pub(super) fn vicinity(node: &Node<'_>, warnings: &mut Vec<String>) -> Result<f64, FileError> {
    const REMARK: &str = "a link has one weight";
    if !node.json.is_object() {
        return node.json.as_f64().ok_or_else(|| node.expected("a number or an object"));
    }
    let members = node.members()?;
    let numbers = members.iter().filter_map(|(key, member)| Some((quoted(key), member.json.as_f64()?)));
    let (keys, numbers): (Vec<_>, Vec<_>) = numbers.unzip();
    let weight = numbers.into_iter().reduce(|product, number| product * number).unwrap_or(0.0);
    if !weight.is_finite() {
        return Err(node.error("the product of these numbers is too large for a weight"));
    }
    if members.len() > keys.len().min(1) && !warnings.iter().any(|warning| warning.contains(REMARK)) {
        let used = if keys.is_empty() { "0".to_owned() } else { keys.join(" times ") };
        warnings.push(node.error(format!("{REMARK}, which is {used} here; for another, give one number")).to_string());
    }
    Ok(weight)
}
