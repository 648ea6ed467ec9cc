// Renaming a variable wherever it is used, as a spreadsheet would.

import { fromLeaves, isObject, leavesOf, objectOr, put, renameKey } from "./objects.js";

const DEFINING = ["variables", "constants", "initial"];
const KEYED_BY_NAME = [...DEFINING, "next", "drift", "diffusion"];
/** Fields of a spec whose text is never a formula. */
const LITERAL = ["type", "method", "values", "states", "counts"];
/** A label, a number, or a name that is not a function's. */
const TOKEN = /'[^']*'|"[^"]*"|[\d.]+(?:e[+-]?\d+)?|[\p{ID_Start}_]\p{ID_Continue}*(?:\s*\()?/giu;

export const namesOf = (spec) => DEFINING.flatMap((field) => Object.keys(objectOr(spec[field])));

export const usesName = (text, name) => text.match(TOKEN)?.includes(name) ?? false;

/** `value` with the name changed in each of its formulas. Objects are changed in place. */
export function renamed(value, from, to, isSpec = true) {
  if (typeof value === "string")
    return value.replace(TOKEN, (token) => (token === from ? to : token));
  if (Array.isArray(value)) return value.map((entry) => renamed(entry, from, to));
  if (!isObject(value) || (isSpec && namesOf(value).includes(from))) return value;
  for (const [key, part] of Object.entries(value)) {
    if (isSpec && LITERAL.includes(key)) continue;
    const holdsNames = isSpec && [...KEYED_BY_NAME, "cases"].includes(key);
    put(value, key, renamed(part, from, to, !holdsNames));
  }
  return value;
}

export function renameIn(spec, from, to) {
  const noises = Object.values(objectOr(spec.diffusion));
  const keyed = [...KEYED_BY_NAME.map((field) => spec[field]), ...noises];
  keyed.filter(isObject).forEach((object) => renameKey(object, from, to));
  renamed(spec, from, to);
}

/** A scenario's changes to a spec in which `renameIn` has changed a name. */
export function renamedPatch(patch, from, to) {
  const leaves = leavesOf(objectOr(patch)).map(([keys, value]) => [
    KEYED_BY_NAME.includes(keys[0]) && keys[1] === from ? keys.with(1, to) : keys,
    keys.length !== 2 && LITERAL.includes(keys.at(-1)) ? value : renamed(value, from, to),
  ]);
  return fromLeaves(leaves);
}
