//! Counts the items of a request before it is decoded. An empty item has two bytes on the wire, and up to hundreds in
//! memory. This goes by the service's descriptors, so it covers every call and field.

use std::collections::HashMap;
use std::sync::LazyLock;

use ken_proto::Failure;
use prost::Message;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};
use prost_types::field_descriptor_proto::{Label, Type};
use prost_types::{FieldDescriptorProto, FileDescriptorSet};

use crate::Config;
use crate::service::invalid;

/// All lists of a request together may have this many times the items that one may have.
const ITEMS_PER_QUERY: usize = 32;
/// No request nests as deep. The decoder refuses one that does.
const MAX_DEPTH: usize = 100;

#[derive(Default)]
struct Schema {
    /// For the path of each call, the name of its request.
    requests: HashMap<String, String>,
    /// By the message's full name.
    fields: HashMap<String, Vec<FieldDescriptorProto>>,
}

static SCHEMA: LazyLock<Schema> = LazyLock::new(|| {
    let mut schema = Schema::default();
    for file in FileDescriptorSet::decode(ken_proto::DESCRIPTORS).unwrap_or_default().file {
        for message in &file.message_type {
            schema.fields.insert(format!(".{}.{}", file.package(), message.name()), message.field.clone());
        }
        for (service, method) in
            file.service.iter().flat_map(|service| service.method.iter().map(move |m| (service, m)))
        {
            let path = format!("/{}.{}/{}", file.package(), service.name(), method.name());
            schema.requests.insert(path, method.input_type().to_owned());
        }
    }
    schema
});

struct Count<'a> {
    config: &'a Config,
    /// How many messages one list may have. A lower `--max-batch` is applied later, to the lists that it is about.
    most: usize,
    items: usize,
}

impl Count<'_> {
    /// What is malformed is left for the decoder to refuse.
    fn message(&mut self, name: &str, mut rest: &[u8], depth: usize) -> Result<(), Failure> {
        let Some(fields) = SCHEMA.fields.get(name).filter(|_| depth < MAX_DEPTH) else { return Ok(()) };
        let mut lengths = vec![0; fields.len()];
        while let Ok((number, kind)) = decode_key(&mut rest) {
            let mut value = rest;
            if skip_field(kind, number, &mut rest, DecodeContext::default()).is_err() {
                break;
            }
            let Some(index) = fields.iter().position(|field| field.number().unsigned_abs() == number) else { continue };
            let (field, is_message) = (&fields[index], fields[index].r#type() == Type::Message);
            if field.label() == Label::Repeated {
                (self.items, lengths[index]) = (self.items + 1, lengths[index] + 1);
                if is_message && lengths[index] > self.most {
                    return Err(too_many(self.config.max_batch, field.name()));
                } else if self.items / ITEMS_PER_QUERY > self.most {
                    return Err(too_many(ITEMS_PER_QUERY * self.most, "items in the request's lists"));
                }
            }
            if is_message && kind == WireType::LengthDelimited && decode_varint(&mut value).is_ok() {
                self.message(field.type_name(), &value[..value.len() - rest.len()], depth + 1)?;
            }
        }
        Ok(())
    }
}

pub(crate) fn too_many(most: usize, items: &str) -> Failure {
    invalid(format!("there are more than {most} {items} (ken serve --max-batch)"))
}

/// Fails if a message of the call at this path has too many items.
pub(crate) fn check_items(path: &str, message: &[u8], config: &Config) -> Result<(), Failure> {
    let most = config.max_batch.max(Config::DEFAULT_BATCH);
    // Each item has at least two bytes.
    if message.len() / 2 <= most {
        return Ok(());
    }
    SCHEMA.requests.get(path).map_or(Ok(()), |name| Count { config, most, items: 0 }.message(name, message, 0))
}
