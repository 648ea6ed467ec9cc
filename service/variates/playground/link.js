// The page's state in its URL: #v1= and then percent-encoded JSON. People keep these links, so
// `request` and `estimate` keep their meaning, and anything else goes in a key of its own.

import { isEmpty, isObject, objectOr } from "./objects.js";
import { parseJson } from "./service.js";

const PREFIX = "#v1=";
const ASKED = ["measures", "scenarios", "tolerance", "quantiles", "confidence"];

/** The fields of an estimate's request that the page has controls for, but for `count`. */
export const questionIn = (body) =>
  Object.fromEntries(ASKED.filter((name) => body[name] != null).map((name) => [name, body[name]]));

/** The state: {request, question, trials, view, title}. */
export function readLink() {
  if (!location.hash) return undefined;
  if (!location.hash.startsWith(PREFIX)) throw new Error("unknown version");
  const link = parseJson(decodeURIComponent(location.hash.slice(PREFIX.length)));
  const { request, estimate, view, title } = link;
  if (!isObject(request.distribution ?? request.process)) throw new Error("no spec");
  const question = questionIn(objectOr(link.question));
  if (!isObject(question.measures) || isEmpty(question.measures))
    question.measures = { measure: String(estimate?.measure ?? "") };
  return { request, question, trials: estimate?.count, view, title };
}

export function writeLink({ request, question, trials, view, title }) {
  const [measure] = Object.values(question.measures).filter((each) => typeof each === "string");
  const isPlain = JSON.stringify(question) === JSON.stringify({ measures: { measure } });
  const estimate = { measure, count: trials };
  const link = { request, estimate, question: isPlain ? undefined : question, view, title };
  history.replaceState(null, "", PREFIX + encodeURIComponent(JSON.stringify(link)));
}
