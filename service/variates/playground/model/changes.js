// Scenarios. The service takes merge patches, which replace a list whole and so would go stale as
// the model is edited. The page keeps each changed value instead, and makes the patch when asked.

import {
  isObject,
  isSame,
  mapValues,
  objectOr,
  objectsIn,
  own,
  startsWith,
  valueAt,
  withKey,
  withValue,
} from "./objects.js";
import { specOf, withSpec } from "./state.js";
import { writeRange } from "./typed.js";

const UNSPOKEN = [
  "variables",
  "constants",
  "match",
  "quantiles",
  "stations",
  "sources",
  "attributes",
];

export const overlap = (a, b) => startsWith(a, b) || startsWith(b, a);

const isListOfParts = (value) => Array.isArray(value) && value.some(isObject);

/** The service's merge patch: an object whose type changes is replaced. */
export function patched(target, patch) {
  if (!isObject(patch)) return patch;
  const start = (patch.type ?? target?.type) === target?.type ? objectOr(target) : {};
  return Object.entries(patch).reduce(
    (all, [key, part]) =>
      withKey(all, key, part === null ? undefined : patched(own(all, key), part)),
    start,
  );
}

/** The patch that leaves nothing of `old` but what `value` has too. */
function replacing(old, value) {
  if (!isObject(old) || !isObject(value) || old.type !== value.type) return value;
  return {
    ...mapValues(old, () => null),
    ...mapValues(value, (part, key) => replacing(own(old, key), part)),
  };
}

export function patchOf(spec, changes) {
  let patch = {};
  for (const { keys, value } of changes.filter(({ lost }) => !lost)) {
    const depth = keys.findIndex((_, i) => Array.isArray(valueAt(spec, keys.slice(0, i))));
    if (depth < 0) patch = withValue(patch, keys, replacing(valueAt(spec, keys), value));
    else {
      const [above, within] = [keys.slice(0, depth), keys.slice(depth)];
      const list = valueAt(patch, above) ?? valueAt(spec, above);
      patch = withValue(patch, above, withValue(list, within, value ?? undefined));
    }
  }
  return patch;
}

/** The changes that make `value` of `old`, which is within a list. */
function differences(old, value, keys) {
  if (isSame(old, value)) return [];
  const alike = isListOfParts(old)
    ? Array.isArray(value) && old.length === value.length
    : isObject(old) && isObject(value) && old.type === value.type;
  if (!alike) return [{ keys, value: value ?? null }];
  return Object.keys({ ...old, ...value }).flatMap((key) =>
    differences(own(old, key), own(value, key), [...keys, key]),
  );
}

/** @returns {import("./state.js").Change[]} */
export function changesOf(target, patch, keys = []) {
  if (isListOfParts(target)) return differences(target, patch, keys);
  const isWhole = !isObject(patch) || !isObject(target) || typeof patch.type === "string";
  if (isWhole) return [{ keys, value: patched(target, patch) }];
  return Object.keys(patch).flatMap((key) =>
    changesOf(own(target, key), patch[key], [...keys, key]),
  );
}

function choicesIn(value, keys) {
  if (!isObject(value) && !isListOfParts(value))
    return ["type", "method"].includes(keys.at(-1)) && !UNSPOKEN.includes(keys.at(-2))
      ? []
      : [{ keys, value }];
  if (keys.at(-1) === "dependence") return [{ keys, value: [] }];
  return Object.entries(value).flatMap(([key, part]) => choicesIn(part, [...keys, key]));
}

/** What a scenario can change: what is given, defaults, and whole laws. */
export function changeable(contract, spec, schema) {
  const defaultsOf = (keys, object, { properties = {} } = {}) =>
    Object.entries(properties)
      .filter(([name, field]) => !(name in object) && typeof field["x-default"] === "number")
      .map(([name, field]) => ({ keys: [...keys, name], value: field["x-default"] }));
  const parts = objectsIn(spec).slice(1);
  const stations = parts.filter(([keys]) => keys.at(-2) === "stations");
  const laws = parts.filter(
    ([keys, part]) =>
      !keys.includes("dependence") &&
      contract.entry("distribution", part.type) &&
      !contract.isProcess(part),
  );
  const given = choicesIn(spec, []);
  const isOfCopulas = ({ keys }) => keys.at(-1) === "dependence";
  return [
    ...given.filter((choice) => !isOfCopulas(choice)),
    ...defaultsOf([], spec, schema),
    ...stations.flatMap(([keys, station]) => defaultsOf(keys, station, contract.schemas.Station)),
    ...laws.map(([keys, law]) => ({ keys, value: writeRange(law) ? law : 0 })),
    ...given.filter((choice) => isOfCopulas(choice) && valueAt(spec, choice.keys)?.length),
  ];
}

export function changeTitle(spec, { keys, value }) {
  if (String(keys) === "dependence") return value?.length ? "correlations" : "no correlations";
  const words = keys.flatMap((key, i) => {
    const [above, part] = [keys.slice(0, i), valueAt(spec, keys.slice(0, i + 1))];
    if (keys[i - 1] === "quantiles") return `${+(100 * key).toPrecision(12)}% below`;
    if (Array.isArray(valueAt(spec, above)))
      return part?.equation ?? (key < 0 ? "removed" : +key + 1);
    return i < keys.length - 1 && [...UNSPOKEN, "reactions"].includes(key) ? [] : key;
  });
  return words.join(": ") || "the whole model";
}

export const withEachChange = (state, change) => ({
  ...state,
  scenarios: mapValues(state.scenarios, (changes) => changes.map(change)),
});

/** A change is lost from when an edit takes away its place, or what holds that, until it is back. */
export function withLossesMarked(before, after) {
  if (before.request === after.request) return after;
  return withEachChange(after, ({ keys, value, lost }) => {
    const has = (state, length) => valueAt(specOf(state), keys.slice(0, length)) !== undefined;
    const wasTaken = keys.some((_, i) => has(before, i + 1) && !has(after, i + 1));
    const isLost = !has(after, keys.length) && (lost || wasTaken);
    return { keys, value, ...(isLost && { lost: true }) };
  });
}

/** Without the entry of a list at `keys` of the spec. What refers to later ones follows them. */
export function withoutEntry(state, keys) {
  const [list, gone] = [keys.slice(0, -1), Number(keys.at(-1))];
  const moved = (each) => {
    const place = Number(each.keys[list.length]);
    if (!startsWith(each.keys, list) || !(place >= gone)) return each;
    const shifted = each.keys.with(list.length, String(place === gone ? -1 : place - 1));
    return { ...each, keys: shifted, ...(place === gone && { lost: true }) };
  };
  const left = withValue(specOf(state), keys, undefined);
  const spec = valueAt(left, list).length ? left : withValue(left, list, undefined);
  const drafts = state.drafts.map(moved).filter(({ lost }) => !lost);
  return { ...withEachChange(withSpec(state, spec), moved), drafts };
}
