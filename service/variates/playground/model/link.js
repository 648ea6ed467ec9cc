// The page's state in its URL: #v1= and then percent-encoded JSON. People keep these links, so
// `request` and `estimate` keep their meaning, and anything else goes in a key of its own.

import { changesOf } from "./changes.js";
import {
  arrayOr,
  isEmpty,
  isObject,
  isSame,
  mapValues,
  objectOr,
  own,
  parseJson,
} from "./objects.js";
import { STUDY_ROUTES, drawnRequest, questionOf, specOf, stateOf } from "./state.js";

const PREFIX = "#v1=";
export const ASKED = ["measures", "scenarios", "tolerance", "quantiles", "confidence"];

/** The fields of the state that hold the question in the body of an estimate of `spec`. */
export function questionIn(body, spec) {
  const given = ASKED.filter((name) => body[name] != null).map((name) => [name, body[name]]);
  const { scenarios, ...question } = Object.fromEntries(given);
  return { question, scenarios: mapValues(objectOr(scenarios), (patch) => changesOf(spec, patch)) };
}

export function readLink(hash) {
  if (!hash.startsWith(PREFIX)) throw new Error("unknown version");
  const link = parseJson(decodeURIComponent(hash.slice(PREFIX.length)));
  const { request, estimate, view, title } = link;
  if (!isObject(specOf(link))) throw new Error("no spec");
  const { question, scenarios } = questionIn(objectOr(link.question), specOf(link));
  if (isEmpty(objectOr(question.measures)))
    question.measures = { measure: String(estimate?.measure ?? "") };
  const lostBy = (name) =>
    arrayOr(own(link.lost, name)).map(({ keys, value }) => ({
      keys: keys.map(String),
      value,
      lost: true,
    }));
  return stateOf({
    ...{ request, question, view, title, trials: estimate?.count },
    scenarios: mapValues(scenarios, (changes, name) => [...changes, ...lostBy(name)]),
    ...(own(STUDY_ROUTES, link.study) && { study: link.study }),
    ...(isObject(link.optimize) && { optimize: link.optimize }),
    ...(isObject(link.rare) && { rare: link.rare }),
    ...(Array.isArray(link.compared) && { compared: link.compared }),
  });
}

/** @param {import("./state.js").State} state */
export function linkOf(state) {
  const { trials, view, title, compared, study, optimize, rare } = state;
  const question = questionOf(state);
  const [measure] = Object.values(question.measures).filter((each) => typeof each === "string");
  const lost = mapValues(state.scenarios, (changes) => changes.filter((change) => change.lost));
  const link = {
    request: drawnRequest(state),
    estimate: { measure, count: trials },
    ...(!isSame(question, { measures: { measure } }) && { question }),
    ...(Object.values(lost).flat().length > 0 && { lost }),
    ...(study !== "estimate" && { study }),
    ...(!isEmpty(optimize) && { optimize }),
    ...("event" in rare && { rare }),
    ...{ view, title, compared },
  };
  return PREFIX + encodeURIComponent(JSON.stringify(link));
}
