// The uniform stream of variates under "generator": "aes", from docs/streams.md alone.
//   node docs/aes.mjs SEED [STREAM [OFFSET [COUNT]]]
import { createCipheriv, createHash } from "node:crypto";

function key(...parts) {
  const hash = createHash("sha256");
  for (const bytes of parts.map((part) => Buffer.from(part, "utf8"))) {
    const length = Buffer.alloc(4);
    length.writeUInt32LE(bytes.length);
    hash.update(length).update(bytes);
  }
  return hash.digest().subarray(0, 16);
}

function uniform(key, item, position = 0, draw = 0) {
  const counter = Buffer.alloc(16);
  counter.writeBigUInt64LE(item >> 1n);
  counter.writeUInt32LE(position, 8);
  counter.writeUInt32LE(draw, 12);
  const block = createCipheriv("aes-128-ecb", key, null).update(counter);
  return (Number(block.readBigUInt64LE(item & 1n ? 8 : 0) >> 12n) + 0.5) / 2 ** 52;
}

const [seed, stream = "", offset = "0", count = "3"] = process.argv.slice(2);
const items = Array.from({ length: Number(count) }, (_, i) => BigInt(offset) + BigInt(i));
console.log(JSON.stringify(items.map((item) => uniform(key(seed, stream, ""), item))));
