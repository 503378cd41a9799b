//! A part of a node that stays encoded until it is read. A run after one edit reads few.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

use bytes::Bytes;
use serde::de::DeserializeOwned;
use serde::ser::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

thread_local! {
    /// What is being decoded. serde cannot pass it down.
    static WHOLE: RefCell<Option<Bytes>> = const { RefCell::new(None) };
}

/// The lazy parts of the value keep slices of `bytes`, not copies.
pub fn decode_lazily<T: DeserializeOwned>(bytes: &Bytes) -> Option<T> {
    let outer = WHOLE.replace(Some(bytes.clone()));
    let value = postcard::from_bytes(bytes).ok();
    WHOLE.set(outer);
    value
}

pub(super) fn shared_bytes<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Bytes, D::Error> {
    let part = <&[u8]>::deserialize(deserializer)?;
    let slice = |whole: &Bytes| whole.slice_ref(part);
    Ok(WHOLE.with_borrow(|whole| whole.as_ref().map_or_else(|| Bytes::copy_from_slice(part), slice)))
}

/// It has one of its two forms, or both.
#[derive(Clone, Debug)]
pub struct Lazy<T> {
    encoded: Option<Bytes>,
    value: OnceLock<Box<T>>,
}

impl<T> From<T> for Lazy<T> {
    fn from(value: T) -> Self {
        Self { encoded: None, value: Box::new(value).into() }
    }
}

impl<T: DeserializeOwned> Deref for Lazy<T> {
    type Target = T;

    fn deref(&self) -> &T {
        let decode = || decode_lazily(self.encoded.as_ref()?);
        self.value.get_or_init(|| decode().expect("this build encoded it, and the cache is sealed"))
    }
}

impl<T: DeserializeOwned> DerefMut for Lazy<T> {
    fn deref_mut(&mut self) -> &mut T {
        let _ = &**self;
        self.encoded = None;
        self.value.get_mut().expect("it was just decoded")
    }
}

impl<T: Serialize + DeserializeOwned> Serialize for Lazy<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.encoded {
            _ if serializer.is_human_readable() => T::serialize(self, serializer),
            Some(bytes) => serializer.serialize_bytes(bytes),
            None => serializer.serialize_bytes(&postcard::to_stdvec(&**self).map_err(S::Error::custom)?),
        }
    }
}

impl<'de, T> Deserialize<'de> for Lazy<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self { encoded: Some(shared_bytes(deserializer)?), value: OnceLock::new() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_reaches_the_encoding() {
        let through = |lazy: &Lazy<Vec<u8>>| postcard::from_bytes::<Lazy<Vec<u8>>>(&postcard::to_stdvec(lazy).unwrap());
        let mut lazy = through(&vec![1].into()).unwrap();
        lazy.push(2);
        assert_eq!(*through(&lazy).unwrap(), [1, 2]);
    }
}
