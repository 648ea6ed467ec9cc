// Plain objects whose keys are a person's own names, and so may be "constructor" or "__proto__".

export const isObject = (value) =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const objectOr = (value) => (isObject(value) ? value : {});
export const arrayOr = (value) => (Array.isArray(value) ? value : []);
export const isEmpty = (object) => !Object.keys(object).length;
export const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);

/** An undefined value removes the key. */
export function put(object, key, value) {
  const plain = { enumerable: true, writable: true, configurable: true };
  if (value === undefined) delete object[key];
  else Object.defineProperty(object, key, { value, ...plain });
}

/** In place, and keeping the order. */
export function renameKey(object, from, to) {
  for (const [key, value] of Object.entries(object)) {
    delete object[key];
    put(object, key === from ? to : key, value);
  }
}

/** The first of `candidate(1)`, `candidate(2)`, ... that is not taken. */
export function freshName(taken, candidate) {
  for (let n = 1; ; n++) if (!taken.includes(candidate(n))) return candidate(n);
}

export const pointerTo = (parent, key) =>
  `${parent}/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`;

export const keysOf = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));

/** [keys, value] for everything in `object` that is not itself an object with keys. */
export function leavesOf(object, above = []) {
  return Object.entries(object).flatMap(([key, value]) =>
    isObject(value) && !isEmpty(value)
      ? leavesOf(value, [...above, key])
      : [[[...above, key], value]],
  );
}

export function fromLeaves(leaves) {
  const root = {};
  for (const [keys, value] of leaves) {
    let parent = root;
    for (const key of keys.slice(0, -1)) {
      if (!isObject(own(parent, key))) put(parent, key, {});
      parent = parent[key];
    }
    put(parent, keys.at(-1), value);
  }
  return root;
}
