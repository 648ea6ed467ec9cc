// Correlations, which stay with their pairs as members come and go, and as the copula changes.

import { arrayOr, isObject, objectOr, rekeyed, withValue, without } from "./objects.js";
import { meanOf, range } from "./statistics.js";
import { placeOf, readGrid } from "./tables.js";
import { listed } from "./words.js";

export const CORRELATIONS = ["correlation", "spearman", "kendall", "pearson"];
/** The copulas that have a correlation for each pair. The others have one strength for all. */
const PAIRWISE = ["gaussian", "student_t"];
const FRANK_STEPS = 2000;

/** Each measure from the latent correlation, and back. Pearson's depends on the laws, but is near. */
const MEASURES = {
  correlation: [Number, Number],
  pearson: [Number, Number],
  spearman: [(r) => (6 / Math.PI) * Math.asin(r / 2), (rho) => 2 * Math.sin((Math.PI * rho) / 6)],
  kendall: [(r) => (2 / Math.PI) * Math.asin(r), (tau) => Math.sin((Math.PI * tau) / 2)],
};

/** Types that give no single number with a quantile function, which a copula needs. */
const UNTIED = ["repeat", "row", "uuid", "unique", "pattern", "text"];

export const isScalarLaw = (contract, value) =>
  isObject(value) && !contract.isProcess(value) && !UNTIED.includes(value.type);

export const strengthField = (group) => CORRELATIONS.find((name) => group[name] != null);

/** `strength` is a matrix in the order of `names`, or one number for every pair. New pairs have 0. */
export function matrixFor(strength, names, wanted = names) {
  const places = wanted.map((name) => names.indexOf(name));
  const at = (i, j) =>
    i < 0 || j < 0 ? 0 : ((Array.isArray(strength) ? strength[i]?.[j] : strength) ?? 0);
  return places.map((from, i) => places.map((to, j) => (i === j ? 1 : at(from, to))));
}

export function withMembers(group, variables) {
  const [field, old] = [strengthField(group), arrayOr(group.variables)];
  const grows = variables.some((name) => !old.includes(name)) && group[field];
  if (!PAIRWISE.includes(group.type) || !(Array.isArray(group[field]) || grows))
    return { ...group, variables };
  return { ...group, variables, [field]: matrixFor(group[field], old, variables) };
}

/** A copula cannot keep a member that is gone. */
export function withoutMember(spec, name) {
  if (!Array.isArray(spec.dependence)) return spec;
  const dependence = spec.dependence.flatMap((group) => {
    const members = arrayOr(group?.variables);
    if (!members.includes(name)) return [group];
    return members.length > 2
      ? [
          withMembers(
            group,
            members.filter((each) => each !== name),
          ),
        ]
      : [];
  });
  return { ...spec, dependence };
}

const noisesUsedBy = ({ diffusion }) => [
  ...new Set(
    Object.entries(objectOr(diffusion)).flatMap(([state, terms]) =>
      isObject(terms) ? Object.keys(terms) : [state],
    ),
  ),
];

export const noisesOf = (sde) => (Array.isArray(sde.noises) ? sde.noises : noisesUsedBy(sde));

/** An sde after an edit that may have added a noise or removed one. */
export function withNoisesKept(before, after) {
  const [old, used] = [noisesUsedBy(before), noisesUsedBy(after)];
  const isAffected =
    Array.isArray(after.correlation) || (used.length > old.length && old.length > 1);
  if (!after.correlation || old.length === used.length || !isAffected) return after;
  if (used.length < 2) return without(after, ["correlation", "noises"]);
  return {
    ...after,
    noises: used,
    correlation: matrixFor(after.correlation, noisesOf(before), used),
  };
}

/** With a new name for a noise of one state. Its correlations follow, unless the name is shared. */
export function withNoiseRenamed(sde, state, from, to) {
  const next = withValue(sde, ["diffusion", state], rekeyed(sde.diffusion[state], from, to));
  const isPlain =
    Array.isArray(sde.noises) && !noisesUsedBy(next).includes(from) && !sde.noises.includes(to);
  return isPlain
    ? { ...next, noises: sde.noises.map((name) => (name === from ? to : name)) }
    : next;
}

/** A strength, or a matrix of them, by another measure. */
export function converted(strength, from, to) {
  if (Array.isArray(strength)) return strength.map((each) => converted(each, from, to));
  if (from === to || typeof strength !== "number") return strength;
  return Number(MEASURES[to][0](MEASURES[from][1](strength)).toFixed(4));
}

function kendallOf({ type, theta }) {
  if (type !== "frank") return type === "clayton" ? theta / (theta + 2) : 1 - 1 / theta;
  const debye = meanOf(
    range(FRANK_STEPS)
      .map((i) => (theta * (i + 0.5)) / FRANK_STEPS)
      .map((t) => t / Math.expm1(t)),
  );
  return 1 - (4 / theta) * (1 - debye);
}

/** The group under the copula of `schema`, as strongly tied. One strength for all is the pairs' mean. */
export function retyped(group, schema) {
  const { type, df } = schema.examples[0];
  const from = strengthField(group) ?? "kendall";
  const strength = group[from] ?? (Number(kendallOf(group).toFixed(4)) || 0);
  const variables = arrayOr(group.variables);
  if (PAIRWISE.includes(type)) {
    const to = schema.properties[from] ? from : "correlation";
    const more = { ...(df && { df }), ...(group.repair && { repair: true }) };
    return { type, variables, [to]: converted(strength, from, to), ...more };
  }
  const pairs = matrixFor(converted(strength, from, "kendall"), variables).flatMap((row, i) =>
    row.slice(0, i),
  );
  return { type, variables, kendall: Number(meanOf(pairs).toFixed(4)) || 0 };
}

const isBlank = (cell) => cell === undefined || cell === "";

/** A symmetric matrix of which one triangle is blank, filled in. Any other is left as it is. */
export function mirrored(rows) {
  const full = rows.map((_, i) =>
    rows.map((_, j) => (isBlank(rows[i]?.[j]) ? rows[j]?.[i] : rows[i][j])),
  );
  return rows.every((row) => row?.length <= rows.length) && !full.flat().some(isBlank)
    ? full
    : rows;
}

/** {matrix} in the order of `names`, or {problem}; or nothing if the text is no table. */
export function pastedCorrelations(text, names) {
  const { rows, down, across } = readGrid(text);
  if (rows.length < 2) return {};
  const stranger = [...(down ?? []), ...(across ?? [])].find((label) => placeOf(label, names) < 0);
  if (stranger !== undefined)
    return {
      problem: `The pasted table has “${stranger}”, which is none of ${listed(names)}. Nothing was changed.`,
    };
  const lacksDiagonal =
    rows.length === names.length - 1 && rows.every((row, i) => row.length === i + 1);
  const rowNames = down ?? across ?? names.slice(+lacksDiagonal);
  const columnNames = across ?? down ?? names;
  if (rows.length !== rowNames.length || rows.some((row) => row.length > columnNames.length))
    return {
      problem: `Paste a row and a column for each of ${listed(names)}. Nothing was changed.`,
    };
  const [rowPlaces, columnPlaces] = [rowNames, columnNames].map((labels) =>
    labels.map((label) => placeOf(label, names)),
  );
  const at = (i, j) => rows[rowPlaces.indexOf(i)]?.[columnPlaces.indexOf(j)];
  const cellOf = (i, j) => [at(i, j), at(j, i)].find((cell) => !isBlank(cell)) ?? +(i === j);
  return { matrix: names.map((_, i) => names.map((_, j) => cellOf(i, j))) };
}
