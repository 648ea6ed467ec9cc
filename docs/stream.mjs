// The uniform stream of variates, from docs/streams.md alone.
//   node docs/stream.mjs SEED [STREAM [OFFSET [COUNT]]]
import { createHash } from "node:crypto";

const WORD = 0xffffffffn;

function key(...parts) {
  const hash = createHash("sha256");
  for (const bytes of parts.map((part) => Buffer.from(part, "utf8"))) {
    const length = Buffer.alloc(4);
    length.writeUInt32LE(bytes.length);
    hash.update(length).update(bytes);
  }
  const digest = hash.digest();
  return [0, 4].map((at) => BigInt(digest.readUInt32LE(at)));
}

function philox([a, b, c, d], [k0, k1]) {
  for (let round = 0; round < 10; round++) {
    const [p, q] = [0xd2511f53n * a, 0xcd9e8d57n * c];
    [a, b, c, d] = [(q >> 32n) ^ b ^ k0, q & WORD, (p >> 32n) ^ d ^ k1, p & WORD];
    [k0, k1] = [(k0 + 0x9e3779b9n) & WORD, (k1 + 0xbb67ae85n) & WORD];
  }
  return [a, b, c, d];
}

function uniform(key, item, position = 0n, draw = 0n) {
  const block = philox([(item >> 1n) & WORD, item >> 33n, position, draw], key);
  const [high, low] = item & 1n ? block.slice(2) : block;
  return (Number(((high << 32n) | low) >> 12n) + 0.5) / 2 ** 52;
}

const [seed, stream = "", offset = "0", count = "3"] = process.argv.slice(2);
const items = Array.from({ length: Number(count) }, (_, i) => BigInt(offset) + BigInt(i));
console.log(JSON.stringify(items.map((item) => uniform(key(seed, stream, ""), item))));
