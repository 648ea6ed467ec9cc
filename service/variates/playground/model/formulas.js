// Finding and rewriting the names in a spec's formulas. The schema says which text is a formula.

import { isObject, mapValues, objectOr, objectsIn, own, startsWith } from "./objects.js";

/** Fields whose keys are names that the rest of their spec may use. */
export const DEFINING = ["variables", "constants", "initial", "attributes"];
/** Plain text, by the schema, that holds names all the same. */
const NAMING = ["equation", "variables", "noises"];
const NAME = String.raw`[\p{ID_Start}_]\p{ID_Continue}*`;
/** A label, a number, or a name with its parts. A function's name takes its bracket along. */
const TOKEN = new RegExp(
  String.raw`'[^']*'|"[^"]*"|[\d.]+(?:e[+-]?\d+)?|${NAME}(?:\.${NAME})*(?:\s*\()?`,
  "giu",
);
const PLACEHOLDER = /\{\{|\{([^{}:]+)(?=[:}])/g;

export const isName = (text) => new RegExp(`^${NAME}$`, "u").test(text);
export const wordsOf = (text) => (text.match(TOKEN) ?? []).map((token) => token.split(".")[0]);

export const namesOf = (spec) => [
  ...DEFINING.flatMap((field) => Object.keys(objectOr(spec[field]))),
  ...(typeof spec.counter === "string" ? [spec.counter] : []),
];

/** Those of every spec within it too. */
export const allNamesIn = (spec) =>
  objectsIn(spec).flatMap(([, part]) => (part.type ? namesOf(part) : []));

/** The rewriting of a formula in which `from`, which may be dotted, is called `to`. */
export const renaming = (from, to) => (text) =>
  text.replace(TOKEN, (token) =>
    `${token}.`.startsWith(`${from}.`) ? to + token.slice(from.length) : token,
  );

function isLiteral(shapes, text) {
  if (shapes.some((shape) => shape.const === text || shape.enum?.includes(text))) return true;
  if (shapes.some((shape) => shape.format === "moment")) return /^\d{4}-\d\d/.test(text);
  if (shapes.some((shape) => shape.format === "expression")) return false;
  return shapes.some((shape) => shape.type === "string" && !shape.enum && !shape.const);
}

/**
 * `root`, which stands in a field of `schema`, with `rewrite` applied to each formula that can see
 * the `name` which the spec at `scope` defines.
 */
export function rewritten(contract, root, schema, { scope, name, rewrite }) {
  function visit(value, field, keys, fieldName) {
    const shapes = contract.shapes(field);
    const isInside = keys.length > scope.length;
    if (!(isInside ? startsWith(keys, scope) : startsWith(scope, keys))) return value;
    if (typeof value === "string") {
      if (fieldName === "template")
        return value.replace(PLACEHOLDER, (all, used) => (used ? `{${rewrite(used)}` : all));
      const isLabel = fieldName === "values" && /^\d+$/.test(keys.at(-1));
      return NAMING.includes(fieldName) || !(isLabel || isLiteral(shapes, value))
        ? rewrite(value)
        : value;
    }
    if (Array.isArray(value)) {
      const items = { anyOf: shapes.flatMap((shape) => shape.items ?? []) };
      return value.map((entry, i) => visit(entry, items, [...keys, String(i)], fieldName));
    }
    if (!isObject(value)) return value;
    const { properties, additionalProperties } = contract.schemaOf(value, field) ?? {};
    const ownNames = properties?.type
      ? [...namesOf(value), ...(contract.isProcess(value) ? ["t"] : [])]
      : [];
    if (isInside && ownNames.includes(name)) return value;
    return mapValues(value, (part, key) => {
      const isApart = keys.length >= scope.length && value.type === "row" && key === "of";
      if (isApart) return part;
      return visit(
        part,
        properties ? own(properties, key) : additionalProperties,
        [...keys, key],
        properties && key,
      );
    });
  }
  return visit(root, schema, []);
}
