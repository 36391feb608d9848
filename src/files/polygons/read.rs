//! Reads the features of a collection, or of a file that has one to a line.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value as Json;
use serde_json::value::RawValue;

use super::{Collection, Feature, Properties, geometry, json, label};
use crate::files::error::{Result, fault};
use crate::files::foreign::conversion_to_geojson;
use crate::files::memory::afford;

/// About the most memory that a key or a value takes, from file to borders.
const ITEM_BYTES: usize = 200;

pub(super) fn collection(text: String, path: &Path) -> Result<Collection> {
    let items = text.bytes().filter(|byte| b",:]".contains(byte)).count().max(1);
    afford(items, ITEM_BYTES + 2 * text.len() / items, "keys and values")?;
    let text = json::strict(text);
    let mut collection = Collection { features: Vec::new(), crs: None };
    for (number, value) in json::values(&text)?.into_iter().enumerate() {
        let not_geojson = || fault("this is JSON, but not GeoJSON").and(conversion_to_geojson(path));
        let members: BTreeMap<String, &RawValue> = serde_json::from_str(value.get()).map_err(|_| not_geojson())?;
        let member = |key: &str| members.get(key).map(|member| member.get());
        let kind = member("type").and_then(|kind| serde_json::from_str::<String>(kind).ok());
        let list = |key: &str| {
            let list = member(key).and_then(|list| serde_json::from_str::<Vec<&RawValue>>(list).ok());
            list.ok_or_else(|| fault(format_args!("the collection needs a list called `{key}`")))
        };
        let features = match kind.as_deref() {
            Some("FeatureCollection") => list("features")?,
            // Mapshaper writes this for shapes that have no properties.
            Some("GeometryCollection") => list("geometries")?,
            Some(_) if member("geometry").or(member("coordinates")).is_some() => vec![value],
            Some("Feature") => vec![value],
            _ => return Err(not_geojson()),
        };
        let crs = member("crs").and_then(|crs| serde_json::from_str(crs).ok()).filter(Json::is_object);
        if number > 0 && crs != collection.crs {
            return Err(fault("the file holds several collections, which differ in their `crs`"));
        }
        collection.crs = crs;
        for text in features {
            collection.features.push(feature(text, collection.features.len())?);
        }
    }
    if collection.features.is_empty() {
        return Err(fault("the file has no features"));
    }
    Ok(collection)
}

fn feature(text: &RawValue, index: usize) -> Result<Feature> {
    let unnamed = |cause: &str| fault(cause).at(label(index, &Properties::new()));
    let json: Json = serde_json::from_str(text.get()).map_err(|error| unnamed(&json::cause(&error)))?;
    let Json::Object(mut members) = json else { return Err(unnamed("this must be an object")) };
    let id = members.shift_remove("id");
    let properties = match members.shift_remove("properties") {
        Some(Json::Object(properties)) => properties,
        None | Some(Json::Null) => Properties::new(),
        // PHP and R cannot tell an empty object from an empty list.
        Some(Json::Array(list)) if list.is_empty() => Properties::new(),
        Some(_) => return Err(unnamed("its `properties` must be an object")),
    };
    let is_geometry = ["coordinates", "geometries"].iter().any(|key| members.contains_key(*key));
    let geometry =
        members.shift_remove("geometry").or(is_geometry.then_some(Json::Object(members))).unwrap_or_default();
    let parts = geometry::parts(&geometry).map_err(|cause| fault(cause).at(label(index, &properties)))?;
    Ok(Feature { id, properties, geometry: geometry.to_string(), parts })
}
