//! Writes the features as they were read, one to a line, with other properties.

use std::io::{self, Write};

use super::{Polygons, Properties};

impl Polygons {
    /// `change` gets each feature's number and properties, in order.
    pub(crate) fn write(&self, out: &mut dyn Write, change: &mut dyn FnMut(usize, &mut Properties)) -> io::Result<()> {
        write!(out, r#"{{"type":"FeatureCollection","#)?;
        if let Some(crs) = &self.collection.crs {
            write!(out, r#""crs":{crs},"#)?;
        }
        write!(out, r#""features":["#)?;
        for (index, feature) in self.collection.features.iter().enumerate() {
            let separator = if index > 0 { "," } else { "" };
            let id = feature.id.as_ref().map(|id| format!(r#""id":{id},"#)).unwrap_or_default();
            let mut properties = feature.properties.clone();
            change(index, &mut properties);
            let properties = serde_json::Value::Object(properties);
            writeln!(out, "{separator}")?;
            write!(out, r#"{{"type":"Feature",{id}"properties":{properties},"geometry":{}}}"#, feature.geometry)?;
        }
        writeln!(out, "\n]}}")
    }

    /// What [`from_text`](Self::from_text) takes.
    pub(crate) fn to_text(&self) -> String {
        let mut bytes = Vec::new();
        self.write(&mut bytes, &mut |_, _| {}).expect("a vector takes all that is written");
        String::from_utf8(bytes).expect("JSON is UTF-8")
    }
}
