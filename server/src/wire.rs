//! Counts the items of a request before it is decoded. An empty item has two bytes on the wire, and
//! up to hundreds in memory. This goes by the service's descriptors, so it covers every call and
//! field.

use std::sync::LazyLock;

use ken_proto::Failure;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};
use prost_reflect::{DescriptorPool, Kind, MessageDescriptor, MethodDescriptor};

use crate::Config;
use crate::service::invalid;

/// All lists of a request together may have this many times the items that one may have.
const ITEMS_PER_QUERY: usize = 32;
/// No request nests as deep. The decoder refuses one that does.
const MAX_DEPTH: usize = 100;

pub(crate) static DESCRIPTORS: LazyLock<DescriptorPool> =
    LazyLock::new(|| DescriptorPool::decode(ken_proto::DESCRIPTORS).unwrap_or_default());

/// The call at a path such as `/ken.v1.KenService/Ask`.
pub(crate) fn method(path: &str) -> Option<MethodDescriptor> {
    let (service, name) = path.strip_prefix('/')?.split_once('/')?;
    DESCRIPTORS
        .get_service_by_name(service)?
        .methods()
        .find(|method| method.name() == name)
}

struct Count<'a> {
    config: &'a Config,
    /// How many messages one list may have. A lower `--max-batch` is applied later, to the lists
    /// that it is about.
    most: usize,
    items: usize,
}

impl Count<'_> {
    /// What is malformed is left for the decoder to refuse.
    fn message(
        &mut self,
        message: &MessageDescriptor,
        mut rest: &[u8],
        depth: usize,
    ) -> Result<(), Failure> {
        if depth == MAX_DEPTH {
            return Ok(());
        }
        let fields: Vec<_> = message.fields().collect();
        let mut lengths = vec![0; fields.len()];
        while let Ok((number, kind)) = decode_key(&mut rest) {
            let mut value = rest;
            if skip_field(kind, number, &mut rest, DecodeContext::default()).is_err() {
                break;
            }
            let Some(index) = fields.iter().position(|field| field.number() == number) else {
                continue;
            };
            let field = &fields[index];
            let is_message = matches!(field.kind(), Kind::Message(_));
            if field.is_list() {
                self.items += 1;
                lengths[index] += 1;
                if is_message && lengths[index] > self.most {
                    return Err(too_many(self.config.max_batch, field.name()));
                } else if self.items / ITEMS_PER_QUERY > self.most {
                    return Err(too_many(
                        ITEMS_PER_QUERY * self.most,
                        "items in the request's lists",
                    ));
                }
            }
            if let Kind::Message(inner) = field.kind()
                && kind == WireType::LengthDelimited
                && decode_varint(&mut value).is_ok()
            {
                self.message(&inner, &value[..value.len() - rest.len()], depth + 1)?;
            }
        }
        Ok(())
    }
}

pub(crate) fn too_many(most: usize, items: &str) -> Failure {
    invalid(format!(
        "there are more than {most} {items} (ken serve --max-batch)"
    ))
}

/// Fails if a message of the call at this path has too many items.
pub(crate) fn check_items(path: &str, message: &[u8], config: &Config) -> Result<(), Failure> {
    let most = config.max_batch.max(Config::DEFAULT_BATCH);
    // Each item has at least two bytes.
    if message.len() / 2 <= most {
        return Ok(());
    }
    method(path).map_or(Ok(()), |method| {
        Count {
            config,
            most,
            items: 0,
        }
        .message(&method.input(), message, 0)
    })
}
