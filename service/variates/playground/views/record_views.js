// Plots and statistics of a record's rows. A view is a name and a function that gives {chart, rows}.

import { wordsOf } from "../model/formulas.js";
import { isObject, own } from "../model/objects.js";
import { present, range } from "../model/statistics.js";
import { pathViews, suggestedPathMeasure } from "./path_views.js";
import { sampleViews, suggestedMeasure } from "./sample_views.js";

const MOST_COMPONENTS = 12;
const MOST_POOLED = 200_000;
export const POOLED = ", pooled";

export const columnOf = (rows, name) => rows.map((row) => row[name]);
export const variablesOf = (rows) => Object.keys(rows[0]).filter((name) => name !== "index");

/** The variable that a model is for: the last formula that no other uses, or else the last. */
export function outcomeOf({ variables }) {
  const names = Object.keys(variables);
  const formulas = names.filter((name) => typeof variables[name] === "string");
  const isUsed = (name) => formulas.some((other) => wordsOf(variables[other]).includes(name));
  return formulas.findLast((name) => !isUsed(name)) ?? names.at(-1);
}

/** The views of one column's `values`. `known` is its law's theory, and `ask` asks for more. */
export function columnViews(name, values, known, ask) {
  const given = present(values);
  const view = (title, pick, label = title, ...theory) => [
    title,
    async () => {
      const shown = await sampleViews(present(pick()), theory[0], theory[1], label)[0][1]();
      if (given.length < values.length)
        shown.rows.push(["share with no value", 1 - given.length / values.length]);
      return shown;
    },
  ];
  if (isObject(given[0]))
    return variablesOf(given).flatMap((key) => columnViews(`${name}.${key}`, columnOf(given, key)));
  if (!Array.isArray(given[0])) return [view(name, () => given, name, known, ask)];
  const parts = given.flat().slice(0, MOST_POOLED);
  const isRagged = given.some((each) => each.length !== given[0].length);
  const lengths = isRagged ? [view(`length(${name})`, () => given.map((each) => each.length))] : [];
  if (isObject(parts[0]))
    return [
      ...columnViews(name, parts).map(([title, build]) => [title + POOLED, build]),
      ...lengths,
    ];
  const components = range(isRagged ? 0 : Math.min(given[0].length, MOST_COMPONENTS));
  return [
    ...components.map((i) => view(`${name}[${i}]`, () => given.map((each) => each[i]))),
    view(name + POOLED, () => parts.flat(), name),
    ...lengths,
  ];
}

/** The views of a variable that is a process, and a measure that suits it. */
function processReading(contract, name, rows, theory) {
  const paths = present(columnOf(rows, name));
  const known = { spec: theory.spec.variables[name], ...own(theory.variables, name) };
  const entry = contract.entry("process", known.spec.type);
  if (!paths.length) return { views: [], measure: "" };
  return {
    views: pathViews(paths, known, entry).map(([title, build]) => [`${name}.${title}`, build]),
    measure: suggestedPathMeasure(paths, known, entry).replace(/^(last\()?/, `$1${name}.`),
  };
}

/** {views, measure}. `askAbout(law)` gives the function that asks for the theory of a law. */
export function recordReading(contract, rows, theory, askAbout) {
  const outcome = outcomeOf(theory.spec);
  const names = variablesOf(rows).sort((a, b) => +(b === outcome) - +(a === outcome));
  const readings = names.map((name) => {
    if (contract.isProcess(theory.spec.variables[name]))
      return processReading(contract, name, rows, theory);
    const [known, values] = [own(theory.variables, name), columnOf(rows, name)];
    return {
      views: columnViews(name, values, known, known && askAbout(known.spec)),
      measure: suggestedMeasure(present(values), name, theory.spec.variables[name]),
    };
  });
  return {
    views: readings.flatMap(({ views }) => views),
    measure: readings.find(({ measure }) => measure)?.measure ?? "",
  };
}
