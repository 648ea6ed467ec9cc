// The page's state, and the requests that it stands for.

import { patchOf } from "./changes.js";
import { objectiveOf } from "./decisions.js";
import { isEmpty, mapValues, withValue, without } from "./objects.js";
import { magnitudeOf } from "./tables.js";

/**
 * @typedef {object} Change One value that a scenario sets.
 * @property {string[]} keys Its place in the spec.
 * @property {unknown} value
 * @property {boolean} [lost] Whether an edit took that place away.
 *
 * @typedef {object} State
 * @property {Record<string, any>} request The body for /v1/variates or /v1/paths.
 * @property {number} spareSeed The seed, while the request has none.
 * @property {Record<string, any>} question An estimate's fields, but for its count and scenarios.
 * @property {Record<string, Change[]>} scenarios
 * @property {string} [trials] The estimate's count, as typed.
 * @property {string} study The one in view: "estimate", "optimize" or "rare".
 * @property {Record<string, any>} optimize The fields that only /v1/optimize has.
 * @property {Record<string, any>} rare The fields that only /v1/rare-events has.
 * @property {{measure?: string, trials?: string}} suggested These follow the model until edited.
 * @property {{keys: string[], kind: string, value: any, successor: any}[]} drafts See drafts.js.
 * @property {string} [view] The plot in view.
 * @property {string[]} [compared] The variables of the scatter matrix.
 * @property {string} [title]
 */

export const STUDY_ROUTES = {
  estimate: "v1/estimates",
  optimize: "v1/optimize",
  rare: "v1/rare-events",
};

const MOST_SHOWN = { distribution: 200_000, process: 2000 };
const CHARACTERS = { quick: 8e6, most: 36e6 };
const USUAL_TRIALS = { distribution: 2e8, process: 2e6, record: 1e7 };
const ESTIMATE_CHARACTERS = 4e9;

export const fieldOf = (request) => (request.process ? "process" : "distribution");
export const drawRouteOf = (request) => (request.process ? "v1/paths" : "v1/variates");
export const specOf = ({ request }) => request[fieldOf(request)];
export const withSpec = (state, spec) =>
  withValue(state, ["request", fieldOf(state.request)], spec);

export const randomSeed = () => Math.floor(Math.random() * 2 ** 32);

/** @returns {State} */
export const stateOf = (given) => ({
  spareSeed: randomSeed(),
  question: { measures: { measure: "" } },
  scenarios: {},
  study: "estimate",
  optimize: {},
  rare: { examples: 5 },
  suggested: {},
  drafts: [],
  ...given,
});

/** What the pictures, the link, the code and the download all ask for. */
export const drawnRequest = ({ request, spareSeed }) => ({
  ...request,
  seed: request.seed ?? spareSeed,
});

/** The first `count` items of a request, with every field. */
export function firstOf(request, count) {
  const whole = without(request, ["fields", "unnest"]);
  if (request.items) return whole;
  const asked = Number(request.count ?? 1);
  if (!(asked > count)) return whole;
  // The size of a hypercube follows the count, unless it is given.
  if (request.sampling === "latin_hypercube")
    whole.strata ??= Math.ceil(asked / (request.replicates ?? 1));
  return {
    ...whole,
    count: request.sampling === "sobol" ? 2 ** Math.floor(Math.log2(count)) : count,
  };
}

function roundedDown(count) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, count)));
  return power * ([5, 2].find((step) => step * power <= count) ?? 1);
}

/** How many items are quick to fetch and plot, if each takes so many `characters` of JSON. */
export const quickCount = (characters) => roundedDown(CHARACTERS.quick / characters);

/** The most of a request's items that are plotted. */
export function previewCount(request, characters) {
  const most = MOST_SHOWN[fieldOf(request)];
  const fits = Math.min(most, request.count ?? 1) * characters <= CHARACTERS.most;
  return fits ? most : Math.min(most, quickCount(characters));
}

/** How many of them are estimated from in a few seconds. */
export function suggestedTrials(request, characters) {
  const usual = USUAL_TRIALS[specOf({ request }).type === "record" ? "record" : fieldOf(request)];
  const count = Math.min(usual, roundedDown(ESTIMATE_CHARACTERS / characters));
  return count < 1e5 ? String(count) : count.toExponential().replace("+", "");
}

/** The fields of `state` that take up new suggestions, where the last were left as they were. */
export function followed(state, { measure, trials }) {
  const { question, suggested } = state;
  const takesMeasure =
    measure !== undefined && ["", suggested.measure].includes(question.measures.measure ?? null);
  const takesTrials = [undefined, suggested.trials].includes(state.trials);
  return {
    question: takesMeasure ? withValue(question, ["measures", "measure"], measure) : question,
    trials: takesTrials ? trials : state.trials,
    suggested: {
      measure: takesMeasure ? measure : suggested.measure,
      trials: takesTrials ? trials : suggested.trials,
    },
  };
}

/** The question as the service takes it. */
export function questionOf(state) {
  const scenarios = mapValues(state.scenarios, (changes) => patchOf(specOf(state), changes));
  return { ...state.question, ...(!isEmpty(scenarios) && { scenarios }) };
}

/** Why the study in view cannot be asked for, if the service would not notice. */
export function objectionTo({ study, scenarios }) {
  const name = Object.keys(scenarios).find((each) => scenarios[each].some(({ lost }) => lost));
  if (study === "estimate" && name !== undefined)
    return `The scenario “${name}” changes something that the model no longer has.`;
}

/** The body of the study in view. */
export function studyBody(state) {
  const request = without(drawnRequest(state), ["fields", "unnest", "count", "items"]);
  const { measures, confidence } = state.question;
  if (state.study === "optimize") {
    const [goal, formula] = objectiveOf(state);
    return {
      ...request,
      measures,
      ...(confidence && { confidence }),
      decisions: {},
      [goal]: formula,
      ...state.optimize,
    };
  }
  if (state.study === "rare") {
    const plain = Object.entries(measures).filter(([, each]) => each && typeof each === "string");
    const model = without(request, ["sampling", "replicates", "strata", "offset"]);
    return {
      ...model,
      measures: Object.fromEntries(plain),
      ...(confidence && { confidence }),
      event: "",
      ...state.rare,
    };
  }
  const total = String(state.trials ?? "").trim();
  return { ...request, ...questionOf(state), ...(total && { count: magnitudeOf(total) }) };
}
