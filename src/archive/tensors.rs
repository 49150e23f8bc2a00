//! Any serde value as a safetensors file. Long arrays of floats become tensors, each named by its JSON
//! pointer; the rest is JSON in the metadata, with `null` where a tensor belongs.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use safetensors::tensor::{Dtype, SafeTensors, TensorView};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Error, FORMAT, error, files};

/// Shorter arrays stay in the JSON.
const SHORTEST: usize = 16;
/// Other readers take the key `format` to name a framework.
const FORMAT_KEY: &str = "goalpost_format";
/// The safetensors crate writes a broken header for a file without tensors, so such a file gets this one.
const PLACEHOLDER: &str = "placeholder";

pub fn write(path: &Path, value: &impl Serialize) -> Result<(), Error> {
    let failed = |cause: String| Error::Write(path.into(), std::io::Error::other(cause));
    let mut json = serde_json::to_value(value).map_err(|cause| failed(cause.to_string()))?;
    let mut tensors = BTreeMap::new();
    extract(&mut json, "", &mut tensors);
    if tensors.is_empty() {
        tensors.insert(PLACEHOLDER.into(), vec![0; 8]);
    }
    let json = json.to_string();
    let checksum = checksum(&json, tensors.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice())));
    let metadata = [(FORMAT_KEY, FORMAT.to_string()), ("crc32", checksum), ("json", json)];
    let metadata: HashMap<_, _> = metadata.into_iter().map(|(key, text)| (key.to_owned(), text)).collect();
    let views = tensors.iter().map(|(name, bytes)| {
        let view = TensorView::new(Dtype::F64, vec![bytes.len() / 8], bytes);
        (name.as_str(), view.expect("the shape comes from the length"))
    });
    let bytes = safetensors::serialize(views, &Some(metadata)).map_err(|cause| failed(cause.to_string()))?;
    files::write_atomically(path, &bytes)
}

pub fn read<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    let bytes = files::read(path)?;
    let unreadable = |cause| Error::damaged(path, format!("it is not a whole safetensors file ({cause})"));
    let (_, header) = SafeTensors::read_metadata(&bytes).map_err(unreadable)?;
    let entry = |key: &str| header.metadata().as_ref().and_then(|metadata| metadata.get(key));
    error::check_format(path, entry(FORMAT_KEY).and_then(|format| format.parse().ok()))?;
    let file = SafeTensors::deserialize(&bytes).map_err(unreadable)?;
    let tensors: BTreeMap<_, _> = file.tensors().into_iter().collect();
    let json = entry("json").map_or("", String::as_str);
    let found = checksum(json, tensors.iter().map(|(name, tensor)| (name.as_str(), tensor.data())));
    if entry("crc32") != Some(&found) {
        return Err(Error::damaged(path, "its checksum does not match its contents"));
    }
    let mut json: Value = serde_json::from_str(json).map_err(|cause| Error::damaged(path, cause))?;
    for (name, tensor) in tensors.iter().filter(|(name, _)| *name != PLACEHOLDER) {
        let place = json.pointer_mut(name);
        let place = place.ok_or_else(|| Error::damaged(path, format!("tensor {name} belongs nowhere")))?;
        *place = tensor.data().as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    }
    serde_json::from_value(json).map_err(|cause| Error::damaged(path, cause))
}

/// Integers stay in the JSON, since a float cannot hold every one of them.
fn extract(json: &mut Value, pointer: &str, tensors: &mut BTreeMap<String, Vec<u8>>) {
    match json {
        Value::Array(items) if items.len() >= SHORTEST && items.iter().all(Value::is_f64) => {
            let bytes = items.iter().filter_map(Value::as_f64).flat_map(f64::to_le_bytes);
            tensors.insert(pointer.into(), bytes.collect());
            *json = Value::Null;
        }
        Value::Array(items) => {
            for (i, item) in items.iter_mut().enumerate().filter(|(_, item)| !item.is_number()) {
                extract(item, &format!("{pointer}/{i}"), tensors);
            }
        }
        Value::Object(fields) => {
            for (key, field) in fields {
                extract(field, &format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1")), tensors);
            }
        }
        _ => {}
    }
}

/// Over the JSON, then each tensor's name and bytes in the order of the names.
fn checksum<'a>(json: &str, tensors: impl Iterator<Item = (&'a str, &'a [u8])>) -> String {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(json.as_bytes());
    for (name, bytes) in tensors {
        hasher.update(name.as_bytes());
        hasher.update(bytes);
    }
    format!("{:08x}", hasher.finalize())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn sample() -> Value {
        let floats: Vec<f64> =
            (0..40).map(|i| (-1.7f64).powi(30 * i - 600)).chain([-0.0, f64::MAX]).collect();
        json!({ "a/b~": [{ "weights": floats }], "short": [0.1, 2.0], "seed": vec![u64::MAX; 32], "none": null })
    }

    #[test]
    fn values_come_back_exactly_and_long_arrays_are_tensors() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("a.safetensors");
        write(&path, &sample()).unwrap();
        assert_eq!(read::<Value>(&path).unwrap().to_string(), sample().to_string());
        let bytes = std::fs::read(&path).unwrap();
        assert_eq!(SafeTensors::deserialize(&bytes).unwrap().names(), ["/a~1b~0/0/weights"]);
    }

    #[test]
    fn a_value_without_long_arrays_comes_back() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("a.safetensors");
        write(&path, &json!({ "weights": [0.5] })).unwrap();
        assert_eq!(read::<Value>(&path).unwrap(), json!({ "weights": [0.5] }));
    }

    #[test]
    fn no_cut_or_flipped_bit_gives_other_values() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("a.safetensors");
        write(&path, &sample()).unwrap();
        let bytes = std::fs::read(&path).unwrap();
        for i in 0..bytes.len() {
            std::fs::write(&path, &bytes[..i]).unwrap();
            assert!(read::<Value>(&path).is_err(), "cut at {i}");
            let mut flipped = bytes.clone();
            flipped[i] ^= 1 << (i % 8);
            std::fs::write(&path, flipped).unwrap();
            assert!(read::<Value>(&path).map_or(true, |value| value == sample()), "flip at {i}");
        }
    }
}
