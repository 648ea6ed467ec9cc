// The numbers of a model that can be decided.

import { GOALS } from "./names.js";
import { objectOr } from "./objects.js";
import { specOf, withSpec } from "./state.js";

const holderOf = (spec) => (spec.type === "record" ? "variables" : "constants");

export const plainNumbersOf = (spec) =>
  Object.fromEntries(
    Object.entries(objectOr(spec[holderOf(spec)])).filter(([, value]) => typeof value === "number"),
  );

/** A first range to search: from half of a number to twice it. */
export function rangeAround(value) {
  const [low, high] = value ? [value / 2, value * 2].sort((a, b) => a - b) : [0, 1];
  return { low, high };
}

/** [goal, formula]. Until one is typed, it is to make the most of the first measure. */
export function objectiveOf({ optimize, question }) {
  const goal = GOALS.find((name) => name in optimize);
  return goal ? [goal, optimize[goal]] : [GOALS[0], `mean(${Object.keys(question.measures)[0]})`];
}

export function withDecided(state, decisions) {
  const spec = specOf(state);
  return withSpec(state, { ...spec, [holderOf(spec)]: { ...spec[holderOf(spec)], ...decisions } });
}
