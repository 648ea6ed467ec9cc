// Changing the way that a law is stated, such as from parameters to percentiles, with the law kept.

import { unknownsOf } from "./layout.js";
import { own, withKey, without } from "./objects.js";
import { CORRELATIONS } from "./pairs.js";
import { digitsFor } from "./words.js";

const LEVELS = [[0.5], [0.05, 0.95], [0.05, 0.5, 0.95], [0.05, 0.25, 0.75, 0.95]];

/** Nothing is known of a law that has a fault, or whose parameters use other variables. */
async function theoryOf(schema, law, probabilities, describe) {
  const varies = ([name, value]) =>
    typeof value === "string" && name !== "type" && !schema.properties[name]?.enum;
  if (!schema.properties.match || Object.entries(law).some(varies)) return {};
  return describe({ distribution: law, probabilities }).catch(() => ({}));
}

function rounded(value, spread) {
  if (typeof value !== "number" || !Number.isFinite(value)) return undefined;
  return Number.isInteger(value) ? value : Number(value.toPrecision(digitsFor(value, spread, 4)));
}

/** The other way to state a normal vector's spread. */
function spreadOf({ covariance, sd, correlation }) {
  const isMatrix = (rows) => Array.isArray(rows) && rows.every(Array.isArray);
  const tidy = (value) => Number(value.toPrecision(15));
  const scaled = (rows, by) => rows.map((row, i) => row.map((cell, j) => tidy(by(cell, i, j))));
  if (isMatrix(covariance)) {
    const sds = covariance.map((row, i) => Math.sqrt(row[i]));
    const unit = scaled(covariance, (cell, i, j) => (i === j ? 1 : cell / sds[i] / sds[j] || 0));
    return { sd: sds.map(tidy), correlation: unit };
  }
  if (!Array.isArray(sd) || !sd.every(Number.isFinite)) return {};
  const unit = isMatrix(correlation) ? correlation : sd.map((_, i) => sd.map((_, j) => +(i === j)));
  return { covariance: scaled(unit, (cell, i, j) => cell * sd[i] * sd[j]) };
}

/** Values for fields of a new way, where they follow from the old. */
function knownOf(object, { spec = Object(), mean, variance }) {
  const sd = typeof variance === "number" ? Math.sqrt(variance) : NaN;
  const logVariance = Math.log1p((sd / mean) ** 2);
  const numbers = {
    ...{ mean, sd, rate: 1 / (spec.scale ?? mean), scale: 1 / spec.rate },
    ...{ log_mean: Math.log(mean) - logVariance / 2, log_sd: Math.sqrt(logVariance) },
    ...spec,
  };
  const known = Object.entries(numbers).map(([name, value]) => [name, rounded(value, sd)]);
  const weights = Array.isArray(object.weights) ? object.weights : [NaN];
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const strength = CORRELATIONS.map((name) => object[name]).find((value) => value != null);
  return {
    ...Object.fromEntries(known),
    ...(object.variables && Object.fromEntries(CORRELATIONS.map((name) => [name, strength]))),
    ...spreadOf(object),
    weights: object.probabilities,
    probabilities: Number.isFinite(total) ? weights.map((weight) => weight / total) : undefined,
  };
}

/**
 * `object` stated in another `way` of a `choice`. What does not follow from it is taken from the
 * `draft` of that way, or else from an example. `describe(body)` asks the service for the theory.
 */
export async function restated(schema, object, choice, way, { draft = {}, describe }) {
  const unknowns = schema.properties.match ? unknownsOf(schema) : [];
  const levels = LEVELS[unknowns.length - 1] ?? [];
  const theory = await theoryOf(schema, object, levels, describe);
  const known = knownOf(object, theory);
  const alternatives = choice.ways.flatMap((each) => each.names);
  const kept = without(object, [...alternatives, "match", ...(way.match ? unknowns : [])]);
  const drafted = own(draft, "match");
  if (way.match && drafted && !theory.spec) return { ...kept, match: drafted };
  if (way.match?.includes("quantiles")) {
    const values = theory.quantiles ?? [];
    const spread = values.at(-1) - values[0];
    const pairs = levels.map((level, i) => [level, rounded(values[i], spread) ?? ""]);
    return { ...kept, match: { quantiles: Object.fromEntries(pairs) } };
  }
  if (way.match)
    return {
      ...kept,
      match: Object.fromEntries(way.match.map((name) => [name, known[name] ?? ""])),
    };
  const example = (name) => schema.examples?.find((each) => name in each)?.[name];
  const solved = "match" in object ? unknowns.filter((name) => !alternatives.includes(name)) : [];
  return [...way.names, ...solved].reduce(
    (all, name) =>
      withKey(all, name, all[name] ?? known[name] ?? own(draft, name) ?? example(name)),
    kept,
  );
}

/** A law of another type to take the place of `old`, with its percentiles if it can have them. */
export function lawInPlaceOf(old, schema, counting) {
  const plain = schema.examples.find((example) => typeof example.mean === "number");
  const law = structuredClone(plain ?? schema.examples[0]);
  const quantiles = old?.match?.quantiles;
  if (!quantiles || !schema.properties.match || counting) return law;
  const unknowns = unknownsOf(schema);
  if (unknowns.length !== Object.keys(quantiles).length) return law;
  for (const name of Object.keys(law))
    if (unknowns.includes(name) || schema.properties[name]["x-excludes"]) delete law[name];
  return { ...law, match: { quantiles } };
}
