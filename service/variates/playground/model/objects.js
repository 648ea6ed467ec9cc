// JSON values, which are never changed in place. Their keys are a person's own names, and so may be
// "constructor" or "__proto__".

export const isObject = (value) =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const objectOr = (value) => (isObject(value) ? value : {});
export const arrayOr = (value) => (Array.isArray(value) ? value : []);
export const isEmpty = (object) => !Object.keys(object).length;
export const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

export const own = (object, key) =>
  typeof object === "object" && object && Object.hasOwn(object, key) ? object[key] : undefined;

export const valueAt = (root, keys) => keys.reduce(own, root);

/** An undefined value removes the key, or the entry of a list. */
export function withKey(object, key, value) {
  if (Array.isArray(object))
    return object.toSpliced(key, 1, ...(value === undefined ? [] : [value]));
  const changed = { ...objectOr(object), [key]: value };
  if (value === undefined) delete changed[key];
  return changed;
}

export const withValue = (root, keys, value) =>
  keys.length ? withKey(root, keys[0], withValue(own(root, keys[0]), keys.slice(1), value)) : value;

/** @returns {any} */
export const without = (object, keys) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** The order of the keys is kept. */
export const rekeyed = (object, from, to) =>
  Object.fromEntries(
    Object.entries(object).map(([key, value]) => [key === from ? to : key, value]),
  );

export function groupBy(values, keyOf) {
  const groups = new Map();
  values.forEach((value, index) => {
    const key = keyOf(value, index);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(value);
  });
  return groups;
}

/** The first of `candidate(1)`, `candidate(2)`, ... that is not taken. */
export function freshName(taken, candidate) {
  for (let n = 1; ; n++) if (!taken.includes(candidate(n))) return candidate(n);
}

export const pointerTo = (parent, key) =>
  `${parent}/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`;

export const pointerOf = (keys) => keys.reduce(pointerTo, "");

export const keysOf = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));

export const startsWith = (keys, start) => start.every((key, i) => keys[i] === key);

/** [keys, object] for `value` and each object within it, outermost first. */
export function objectsIn(value, keys = []) {
  if (typeof value !== "object" || value === null) return [];
  const inner = Object.entries(value).flatMap(([key, part]) => objectsIn(part, [...keys, key]));
  return isObject(value) ? [[keys, value], ...inner] : inner;
}

/** JSON.parse would round a long integer, such as a seed, so those are kept as text. */
export function parseJson(text) {
  const tokens = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;
  const tooLong = (token) => /^-?\d{16,}$/.test(token) && String(Number(token)) !== token;
  return JSON.parse(text.replace(tokens, (token) => (tooLong(token) ? `"${token}"` : token)));
}

/** With the fields of inner objects under dotted names. */
export const flattened = (object) =>
  Object.fromEntries(
    Object.entries(object).flatMap(([key, value]) =>
      isObject(value)
        ? Object.entries(flattened(value)).map(([inner, each]) => [`${key}.${inner}`, each])
        : [[key, value]],
    ),
  );
