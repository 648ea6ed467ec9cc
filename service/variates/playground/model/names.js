// Renaming and removing what a spec names, with every use following, as in a spreadsheet.
// A place is the keys from the spec to the name, such as ["variables", "cost"].

import { withEachChange } from "./changes.js";
import { DEFINING, isName, namesOf, renaming, rewritten } from "./formulas.js";
import {
  freshName,
  isObject,
  isSame,
  keysOf,
  mapValues,
  objectOr,
  objectsIn,
  own,
  rekeyed,
  startsWith,
  valueAt,
  withValue,
  without,
} from "./objects.js";
import { withNoisesKept, withoutMember } from "./pairs.js";
import { specOf, withSpec } from "./state.js";

const KEYWORDS = ["and", "or", "not", "null", "index"];
/** Names that mean something where no variable has them. */
const BUILT_IN = ["e", "pi", "t"];
/** Fields that say something of each state, and so are shown in the state's row. */
export const STATE_RULES = ["next", "drift", "diffusion"];
/** The fields of a network that name its parts, each with the label that formulas know one by. */
const NETWORK_PARTS = { stations: "station", sources: "source" };
export const GOALS = ["maximize", "minimize", "solve"];
const STATISTIC = /(\b(?:mean|sd|quantile|mean_above|mean_below)\(\s*[^\s,()]+)/;
export const REMOVED = "_removed";

const unchanged = (text) => text;
const partsOf = (place) => ({ scope: place.slice(0, -2), field: place.at(-2), name: place.at(-1) });

/** The specs around `scope` that see its names, each with the prefix by which it knows them. */
function viewersOf(spec, scope, prefix = "") {
  if (valueAt(spec, scope)?.type === "formula" && !prefix) return [];
  if (!scope.length) return [{ prefix }];
  if (scope.at(-2) === "variables") {
    const [outer, longer] = [scope.slice(0, -2), `${scope.at(-1)}.${prefix}`];
    return [{ scope: outer, prefix: longer }, ...viewersOf(spec, outer, longer)];
  }
  return ["marks", "of"].includes(scope.at(-1)) ? viewersOf(spec, scope.slice(0, -1), prefix) : [];
}

/** The rewriting of formulas that see a name from outside its spec, or a network's part anywhere. */
function outerRenaming(field, prefix, from, to) {
  const byName = field === "sources" ? unchanged : renaming(prefix + from, prefix + to);
  if (!own(NETWORK_PARTS, field)) return byName;
  const compared = new RegExp(String.raw`(\b${NETWORK_PARTS[field]}\s*[!=]=\s*)(['"])(.*?)\2`, "g");
  return (text) =>
    byName(text).replace(compared, (all, start, mark, label) =>
      label === from ? start + mark + to + mark : all,
    );
}

function withUsesRenamed(contract, family, spec, place, to) {
  const { scope, field, name } = partsOf(place);
  const inner = own(NETWORK_PARTS, field)
    ? { scope, rewrite: outerRenaming(field, ".", name, to) }
    : { scope, name, rewrite: renaming(name, to) };
  const outer = viewersOf(spec, scope)
    .filter((viewer) => viewer.scope)
    .map(({ scope, prefix }) => ({
      scope,
      name: prefix.split(".")[0],
      rewrite: outerRenaming(field, prefix, name, to),
    }));
  return [inner, ...outer].reduce((all, each) => rewritten(contract, all, family, each), spec);
}

/** The keys, from the spec that defines a name, of each object that may have it as a key. */
function keyedBy(owner, field) {
  const each = (name, ...rest) =>
    Object.keys(Object(owner[name] ?? {})).map((key) => [name, key, ...rest]);
  if (field === "initial")
    return [
      ...each("diffusion"),
      ...each("interventions", "set"),
      ...[field, ...STATE_RULES].map((name) => [name]),
    ];
  if (field === "stations") return [...each("sources", "to"), ...each("stations", "next"), [field]];
  const switches =
    field === "sources" ? objectsIn(owner).filter(([, part]) => part.on === "source") : [];
  return [...switches.map(([keys]) => [...keys, "cases"]), [field]];
}

function withKeysRenamed(spec, place, to) {
  const { scope, field, name } = partsOf(place);
  const renamedIn = (value) => {
    if (isObject(value)) return rekeyed(value, name, to);
    if (field !== "stations") return value;
    return Array.isArray(value) ? value.map(renamedIn) : value === name ? to : value;
  };
  return keyedBy(objectOr(valueAt(spec, scope)), field)
    .map((keys) => [...scope, ...keys])
    .reduce(
      (all, keys) =>
        valueAt(all, keys) == null ? all : withValue(all, keys, renamedIn(valueAt(all, keys))),
      spec,
    );
}

const inTexts = (value, rewrite) => {
  if (typeof value === "string") return rewrite(value);
  if (Array.isArray(value)) return value.map((entry) => inTexts(entry, rewrite));
  return isObject(value) ? mapValues(value, (part) => inTexts(part, rewrite)) : value;
};

/** An objective names measures in its statistics, and decisions elsewhere. */
function inObjectives(optimize, { measures = unchanged, decisions = unchanged }) {
  const rewrite = (text) =>
    text
      .split(STATISTIC)
      .map((part, i) => (i % 2 ? measures : decisions)(part))
      .join("");
  return mapValues(optimize, (part, key) =>
    [...GOALS, "subject_to"].includes(key) ? inTexts(part, rewrite) : part,
  );
}

/** The studies, the view and the request's `fields` all see the spec from outside. */
function withOutsideRenamed(state, place, to) {
  const { scope, field, name } = partsOf(place);
  const outside = viewersOf(specOf(state), scope).find((viewer) => !viewer.scope);
  if (!outside) return state;
  const rewrite = outerRenaming(field, outside.prefix, name, to);
  const places = [
    "/question/measures",
    "/suggested/measure",
    "/rare/event",
    "/request/fields",
    "/request/unnest",
    "/compared",
  ];
  const next = places
    .map(keysOf)
    .filter((keys) => valueAt(state, keys) !== undefined)
    .reduce((all, keys) => withValue(all, keys, inTexts(valueAt(all, keys), rewrite)), state);
  const view = typeof state.view === "string" ? state.view.replace(/^[^,]*/, rewrite) : undefined;
  return { ...next, view, optimize: inObjectives(state.optimize, { decisions: rewrite }) };
}

/** A scenario's change, or a draft, is put in its place and goes through the same `edit`. */
function carried(spec, edit, move) {
  return (each) => {
    const keys = move(each.keys);
    if (each.lost || valueAt(spec, each.keys.slice(0, -1)) === undefined) return { ...each, keys };
    const through = (value) =>
      value && (valueAt(edit(withValue(spec, each.keys, value)), keys) ?? value);
    return {
      ...each,
      keys,
      value: through(each.value),
      ...(each.successor && { successor: through(each.successor) }),
    };
  };
}

function edited(state, edit, move = (keys) => keys) {
  const carry = carried(specOf(state), edit, move);
  return {
    ...withEachChange(withSpec(state, edit(specOf(state))), carry),
    drafts: state.drafts.map(carry),
  };
}

export function renamed(contract, state, place, to) {
  const { scope, field, name } = partsOf(place);
  const family = contract.familyOf(state.request);
  const holders = keyedBy(valueAt(specOf(state), scope), field).map((keys) => [...scope, ...keys]);
  const move = (keys) =>
    keys.map((key, i) =>
      key === name && holders.some((each) => isSame(each, keys.slice(0, i))) ? to : key,
    );
  if (field === "cases") return edited(state, (spec) => withKeysRenamed(spec, place, to), move);
  const edit = (spec) =>
    withKeysRenamed(withUsesRenamed(contract, family, spec, place, to), place, to);
  const next = edited(withOutsideRenamed(state, place, to), edit, move);
  const { decisions } = next.optimize;
  return scope.length || !isObject(decisions)
    ? next
    : withValue(next, ["optimize", "decisions"], rekeyed(decisions, name, to));
}

export function withMeasureRenamed(state, from, to) {
  const measures = rekeyed(state.question.measures, from, to);
  const optimize = isName(to)
    ? inObjectives(state.optimize, { measures: renaming(from, to) })
    : state.optimize;
  return { ...state, question: { ...state.question, measures }, optimize };
}

/** The names that other specs within the model define. */
const namesElsewhere = (spec, scope) =>
  objectsIn(spec).flatMap(([keys, part]) =>
    part.type && !isSame(keys, scope) ? namesOf(part) : [],
  );

/** The fields of the paths of the process, if any, that `scope` belongs to. */
function pathFieldsAt(contract, state, scope) {
  const owner = valueAt(specOf(state), scope.at(-1) === "marks" ? scope.slice(0, -1) : scope);
  const entry = contract.isProcess(owner) && contract.entry("process", owner.type);
  return entry
    ? ["t", ...entry.series, ...entry.outcomes, ...(owner.stations ? ["number", "exit"] : [])]
    : [];
}

/** Why the name at `place` cannot become `to`, or nothing. */
export function nameProblem(contract, state, place, to) {
  const { scope, field } = partsOf(place);
  const owner = valueAt(specOf(state), scope);
  const isLabel = ["cases", "sources"].includes(field);
  const taken = isLabel
    ? Object.keys(owner[field])
    : [...namesOf(owner), ...Object.keys(objectOr(owner.stations))];
  if (taken.includes(to)) return `The name ${to} is taken.`;
  if (field === "cases") return to ? "" : "Give it a name.";
  if (!isName(to)) return "A name has letters, digits and _, and starts with a letter.";
  if (isLabel) return "";
  if ([...KEYWORDS, ...pathFieldsAt(contract, state, scope)].includes(to))
    return `The name ${to} has a meaning already. Choose another.`;
  if (![...BUILT_IN, ...namesElsewhere(specOf(state), scope)].includes(to)) return "";
  // If a use is captured by the new name, or hidden from it, then the way back is different.
  const back = renamed(
    contract,
    renamed(contract, state, place, to),
    place.with(-1, to),
    place.at(-1),
  );
  const meaning = ({ request, question, scenarios, rare }) => [request, question, scenarios, rare];
  return isSame(meaning(back), meaning(state))
    ? ""
    : `A formula uses ${to} for something else. Choose another name.`;
}

/** A name that nothing mentions, so that it takes over no use of one that was removed. */
export function unusedName(state, candidate) {
  const words = JSON.stringify(state).match(/[\p{ID_Start}_]\p{ID_Continue}*/gu);
  return freshName(words, candidate);
}

function withoutDefinition(owner, field, name) {
  const rules = field === "initial" ? STATE_RULES.filter((rule) => isObject(owner[rule])) : [];
  const left = [field, ...rules].reduce(
    (all, key) => withValue(all, [key, name], undefined),
    owner,
  );
  const emptied = ["constants", "attributes", "drift", "diffusion"].filter((key) =>
    isSame(left[key], {}),
  );
  return withNoisesKept(owner, withoutMember(without(left, emptied), name));
}

/** Uses of the name stay, as faults. Where it would mean something else, they are marked. */
export function removed(contract, state, place) {
  const { scope, field, name } = partsOf(place);
  const family = contract.familyOf(state.request);
  const spec = specOf(state);
  const outer = scope.flatMap((_, i) => namesOf(objectOr(valueAt(spec, scope.slice(0, i)))));
  const isAmbiguous = DEFINING.includes(field) && [...BUILT_IN, ...outer].includes(name);
  const owner = valueAt(spec, scope);
  const left = DEFINING.includes(field)
    ? withoutDefinition(owner, field, name)
    : withValue(owner, [field, name], undefined);
  const drafts = state.drafts.filter(({ keys }) => !startsWith(keys, place));
  const next = { ...withSpec(state, withValue(spec, scope, left)), drafts };
  if (!isAmbiguous) return next;
  const mark = (each) => withUsesRenamed(contract, family, each, place, name + REMOVED);
  return edited(withOutsideRenamed(next, place, name + REMOVED), mark);
}
