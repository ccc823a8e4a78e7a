// Protocol Buffers, for messages in their JSON shape. Bytes are given as text, and a duration as "1.5s".

import { enums, messages } from "./schema.js";

/** @import { Field } from "./schema.js" */
/** @typedef {Record<string, unknown>} Message */

const LENGTH_DELIMITED = ["TYPE_STRING", "TYPE_BYTES", "TYPE_MESSAGE"];

/** @param {number} value @returns {number[]} */
function varint(value) {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}

/** @param {Field} field @param {unknown} value @returns {Uint8Array} */
function content(field, value) {
  if (field.kind !== "TYPE_MESSAGE") return new TextEncoder().encode(String(value));
  return encode(field.type, field.type === "Duration" ? { seconds: parseInt(String(value)) } : Object(value));
}

/** @param {ArrayLike<number>[]} parts @returns {Uint8Array<ArrayBuffer>} */
export function joined(parts) {
  const all = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}

/** @param {string} type @param {Message} message @returns {Uint8Array} */
export function encode(type, message) {
  /** @type {ArrayLike<number>[]} */
  const parts = [];
  for (const field of messages[type]) {
    for (const value of [message[field.name] ?? []].flat()) {
      if (LENGTH_DELIMITED.includes(field.kind)) {
        const bytes = content(field, value);
        parts.push(varint(field.number * 8 + 2), varint(bytes.length), bytes);
      } else {
        const number = field.kind === "TYPE_ENUM" ? enums[field.type][String(value)] : Number(value);
        parts.push(varint(field.number * 8), varint(number));
      }
    }
  }
  return joined(parts);
}

/** Each field's number with its content, in the order of the bytes.
 * @param {Uint8Array} bytes @returns {Generator<[number, number | Uint8Array]>} */
function* fields(bytes) {
  let at = 0;
  const number = () => {
    let value = 0;
    for (let scale = 1; at < bytes.length; scale *= 128) {
      value += (bytes[at] % 128) * scale;
      if (bytes[at++] < 128) break;
    }
    return value;
  };
  while (at < bytes.length) {
    const key = number();
    const value = number();
    yield [key >> 3, key % 8 === 2 ? bytes.subarray(at, (at += value)) : value];
  }
}

/** @param {Uint8Array} bytes @param {number} wanted @returns {Uint8Array[]} */
export function parts(bytes, wanted) {
  return [...fields(bytes)].flatMap(([number, value]) =>
    number === wanted && typeof value !== "number" ? [value] : [],
  );
}

/** @param {Field} field @param {number | Uint8Array} value @returns {unknown} */
function read(field, value) {
  if (typeof value !== "number") {
    return field.kind === "TYPE_MESSAGE" ? decode(field.type, value) : new TextDecoder().decode(value);
  }
  if (field.kind === "TYPE_ENUM")
    return Object.keys(enums[field.type]).find((name) => enums[field.type][name] === value);
  return field.kind === "TYPE_BOOL" ? value !== 0 : value;
}

/** @param {string} type @param {Uint8Array} bytes @returns {Message} */
export function decode(type, bytes) {
  /** @type {Message} */
  const message = {};
  for (const field of messages[type]) {
    if (field.repeated) message[field.name] = [];
    else if (!field.optional && field.kind !== "TYPE_MESSAGE") {
      message[field.name] = LENGTH_DELIMITED.includes(field.kind) ? "" : read(field, 0);
    }
  }
  for (const [number, value] of fields(bytes)) {
    const field = messages[type].find((field) => field.number === number);
    if (!field) continue;
    const list = message[field.name];
    if (Array.isArray(list)) list.push(read(field, value));
    else message[field.name] = read(field, value);
  }
  return message;
}
