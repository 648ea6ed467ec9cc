// Which of a type's fields a form shows, in what order, and which it folds away.

import { defaultOf } from "./contract.js";
import { groupBy } from "./objects.js";
import { listed, spoken } from "./words.js";

/** How long a path is, which comes after the model's own parameters. */
const EXTENT = ["horizon", "steps", "times", "customers", "arrivals"];
const SELDOM = ["dimension", "substeps", "start", "weight", "method"];
const ALWAYS = ["constants", "variables", "dependence", "stop", "servers", "attributes"];
const [LOCATIONS, SCALES] = [
  ["location", "mean", "shift"],
  ["scale", "sd", "spread", "concentration"],
];

const requiredOf = (schema) => [...(schema.required ?? []), ...(schema.else?.required ?? [])];

/** A whole number is left out, as rounded conditions seldom lead back to one. */
const isSolvable = (field) =>
  (field.anyOf ?? [field]).every((each) => /number|null/.test(each.type));

/** Sets of groups of fields. The groups of a set exclude each other. */
function alternativesOf({ properties }) {
  const rivalsOf = (name) => properties[name]["x-excludes"];
  const names = Object.keys(properties).filter(rivalsOf);
  const groups = [...groupBy(names, (name) => rivalsOf(name).join()).values()];
  const setOf = (group) => [...group, ...rivalsOf(group[0])].sort().join();
  return [...groupBy(groups, setOf).values()];
}

/** The parameters that `match` is to solve for. With a location and a scale, a shape is kept. */
export function unknownsOf(schema) {
  const [usual = [], ...unused] = alternativesOf(schema)[0] ?? [];
  const names = Object.keys(schema.properties).filter(
    (name) => isSolvable(schema.properties[name]) && !unused.flat().includes(name),
  );
  const needed = names.filter((name) => [...requiredOf(schema), ...usual].includes(name));
  const [location, scale] = [LOCATIONS, SCALES].map((role) =>
    names.filter((name) => role.includes(name)),
  );
  if (location.length && scale.length) return [...location, ...scale];
  const unknowns = [...new Set([...needed, ...scale])];
  return unknowns.length ? unknowns : names.slice(0, 2);
}

function matchWays(schema, object, counting) {
  const count = unknownsOf(schema).length;
  if (!count && !object.match) return [];
  const moments = count === 1 ? ["mean"] : ["mean", "sd"];
  return [
    (!counting || object.match?.quantiles) && {
      label: "percentiles",
      names: [],
      match: ["quantiles"],
    },
    count <= 2 && !schema.properties.mean && { label: listed(moments), names: [], match: moments },
  ].filter(Boolean);
}

/** A process may have several choices, so each says what it is about. */
function titleOf(ways) {
  const names = ways.flatMap((way) => way.names);
  if (names.includes("interarrival")) return "arrivals by";
  return names.includes("horizon") ? "length by" : "stated by";
}

/** A choice is between ways to state the same thing: {id, title, ways, chosen}. */
function choicesOf(schema, object, counting, lastWays) {
  const given = (name) => object[name] != null;
  const sets = alternativesOf(schema).map((groups) =>
    groups.map((names) => ({ label: listed(names.map(spoken)), names })),
  );
  if (schema.properties.match) {
    sets[0] ??= [{ label: "parameters", names: [] }];
    sets[0].push(...matchWays(schema, object, counting));
    const hasMoments = sets[0].some(({ match }) => match?.includes("mean"));
    if (given("match") && !hasMoments && !object.match.quantiles)
      sets[0].push({ label: "its moments", names: [], match: ["mean", "sd"] });
  }
  return sets
    .filter((ways) => ways.length > 1)
    .map((ways, id) => {
      const possible = ways.filter((way) => !way.match === !given("match"));
      const chosen =
        possible.find((way) => way.names.some(given)) ??
        possible.find((way) => way.match?.some((name) => object.match[name] != null)) ??
        possible.find((way) => way.label === lastWays[id]) ??
        possible[0] ??
        ways[0];
      return { id, title: titleOf(ways), ways, chosen };
    });
}

/**
 * {main, folded, ways}: names of fields, with each choice before the fields that it governs.
 * `seen` is {fields, ways}. The fields that were in use at first are shown, while later ones stay
 * where they were typed; and the last ways hold while none of their fields is filled in.
 */
export function layoutOf(
  schema,
  object,
  counting,
  seen = { fields: Object.keys(object), ways: [] },
) {
  const { properties } = schema;
  const given = (name) => object[name] != null;
  const choices = choicesOf(schema, object, counting, seen.ways);
  const chosen = choices.flatMap((choice) => choice.chosen.names);
  const matching = choices.some((choice) => choice.chosen.match);
  const hidden = [
    ...choices.flatMap(({ ways }) => ways.flatMap((way) => way.names)),
    ...(matching ? unknownsOf(schema) : []),
  ].filter((name) => !chosen.includes(name) && !given(name));
  const oneMethod = properties.method?.enum?.length === 1 && !given("method");
  hidden.push("type", "match", ...(oneMethod ? ["method"] : []));

  const required = requiredOf(schema);
  const isMain = (name) =>
    required.includes(name) ||
    chosen.includes(name) ||
    seen.fields.includes(name) ||
    (!SELDOM.includes(name) &&
      ((!schema.examples && !properties.discipline) ||
        ALWAYS.includes(name) ||
        EXTENT.includes(name) ||
        (name === "correlation" && "noises" in properties) ||
        name in (schema.examples?.[0] ?? {}) ||
        (schema.examples &&
          defaultOf(properties[name]) !== undefined &&
          !properties[name].enum &&
          name !== "repair")));
  const isExtent = (name) => EXTENT.includes(name) && !properties.rates;
  const rank = (name) => (name === "method" ? 3 : isExtent(name) ? 2 : +!required.includes(name));
  const names = Object.keys(properties)
    .filter((name) => !hidden.includes(name))
    .sort((a, b) => rank(a) - rank(b));
  /** @type {any[]} */
  const main = names.filter(isMain);
  for (const choice of choices) {
    const first = main.findIndex((name) => choice.chosen.names.includes(name));
    main.splice(properties.match ? 0 : Math.max(0, first), 0, choice);
  }
  return {
    main,
    folded: names.filter((name) => !isMain(name)),
    ways: choices.map((choice) => choice.chosen.label),
  };
}
