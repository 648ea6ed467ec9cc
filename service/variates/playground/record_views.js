// Plots and statistics of a record's rows. A view is a name and a function that gives {chart, rows}.

import { own } from "./objects.js";
import { usesName } from "./rename.js";
import { sampleViews } from "./sample_views.js";
import { present } from "./statistics.js";

const MOST_COMPONENTS = 12;

export const columnOf = (rows, name) => rows.map((row) => row[name]);
export const variablesOf = (rows) => Object.keys(rows[0]).filter((name) => name !== "index");

/** The variable that a model is for: the last formula that no other uses, or else the last. */
export function outcomeOf({ variables }) {
  const names = Object.keys(variables);
  const formulas = names.filter((name) => typeof variables[name] === "string");
  const isUsed = (name) => formulas.some((other) => usesName(variables[other], name));
  return formulas.findLast((name) => !isUsed(name)) ?? names.at(-1);
}

/** `askAbout(law)` gives the function that asks for the theory of a law. */
export function recordViews(rows, theory, askAbout) {
  const outcome = outcomeOf(theory.spec);
  const names = variablesOf(rows).sort((a, b) => (b === outcome) - (a === outcome));
  return names.flatMap((name) => {
    const known = own(theory.variables, name);
    const view = (title, pick, law) => [
      title,
      async () => {
        const values = present(columnOf(rows, name)).map(pick);
        const ask = law ? askAbout(law.spec) : undefined;
        const shown = await sampleViews(values, law, ask, title)[0][1]();
        if (values.length < rows.length)
          shown.rows.push(["share with no value", 1 - values.length / rows.length]);
        return shown;
      },
    ];
    const first = rows.find((row) => row[name] !== null)?.[name];
    if (!Array.isArray(first)) return [view(name, (value) => value, known)];
    return first.slice(0, MOST_COMPONENTS).map((_, i) => view(`${name}[${i}]`, (each) => each[i]));
  });
}
