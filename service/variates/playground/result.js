// Drawing a request, and showing its plots, its statistics and its faults.

import { clearChart, showChart } from "./chart.js";
import { byId, element, formatted, options, showList, spoken, tableParts } from "./dom.js";
import { clearFaults, showFaults, spokenWarning } from "./faults.js";
import { showFirstDraws } from "./first_draws.js";
import { OVER_EVENTS, OVER_PATHS, pathViews, suggestedPathMeasure } from "./path_views.js";
import { outcomeOf, recordViews } from "./record_views.js";
import { sampleViews, suggestedMeasure } from "./sample_views.js";
import { showScatterMatrix } from "./scatter_matrix.js";
import { documentOf, fieldOf, routeOf } from "./service.js";
import { showSparks } from "./sparks.js";
import { present } from "./statistics.js";
import { showTornado } from "./tornado.js";

const MOST_SHOWN = { distribution: 200_000, process: 2000 };
const FIRST_STEP_ROWS = 5000;

let drawing;
/** Whether the pictures are of this model. If so they stay, faded, while it has a fault. */
let related = false;

export const forgetResult = () => (related = false);

function showStatistics(rows) {
  const withTheory = rows.some(([, , theory]) => theory != null);
  const titles = ["Statistic", "Sample", ...(withTheory ? ["Theory"] : [])];
  const lines = rows.map(([name, ...figures]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, name),
      ...titles.slice(1).map((_, i) => element("td", {}, formatted(figures[i]))),
    ),
  );
  byId("statistics").replaceChildren(...(rows.length ? tableParts(titles, lines) : []));
}

function showHeadline(figures = []) {
  const parts = figures.map(([name, text]) =>
    element("div", {}, element("small", {}, name), element("strong", {}, text)),
  );
  byId("headline").replaceChildren(...parts);
}

/** `request` is a record's, if there are any `rows`. */
function showRelations(request, rows, name, signal) {
  showScatterMatrix(rows, name);
  showTornado(request, rows, name, signal);
}

async function showViews(views, drawn, { view, viewChosen }, signal) {
  const select = byId("view");
  select.replaceChildren(...options(views.map(([name]) => [name, name])));
  if (views.some(([name]) => name === view)) select.value = view;
  let showing;
  async function show() {
    showing?.abort();
    const current = AbortSignal.any([signal, (showing = new AbortController()).signal]);
    const [name, build] = views[select.selectedIndex];
    const { chart, rows, headline } = await build();
    if (current.aborted) return;
    const title = `A plot of ${name}, from ${drawn.type}`;
    const height = drawn.rows.length ? 240 : undefined;
    if (chart) showChart(byId("plot"), { ...chart, title, height });
    else clearChart(byId("plot"));
    showHeadline(headline);
    showStatistics(rows);
    showRelations(drawn.request, drawn.rows, name, current);
  }
  const choose = (name) => {
    const wanted = [name, `${name}[0]`, name + OVER_PATHS, name + OVER_EVENTS];
    const [found] = views.find(([each]) => wanted.includes(each)) ?? [];
    if (!found) return;
    select.value = found;
    viewChosen(found);
    show().catch((error) => signal.aborted || showProblem(error));
  };
  Object.assign(select, { hidden: views.length < 2, onchange: () => choose(select.value) });
  showSparks(drawn.items, drawn.firstStep, choose);
  await show();
}

function clearPictures() {
  byId("caption").textContent = "No draws";
  clearChart(byId("plot"));
  showHeadline();
  showStatistics([]);
  ["view", "first", "drivers", "pairs"].forEach((id) => (byId(id).hidden = true));
}

export function showProblem(error) {
  drawing?.abort();
  if (!related) clearPictures();
  clearFaults(byId("request"));
  const placed = error.errors?.length && !showFaults(byId("request"), error.errors).length;
  const message =
    error instanceof TypeError ? `The request failed: ${error.message}` : error.message;
  byId("problem").textContent = placed
    ? "There is a fault in the model: see the marked field."
    : message;
  byId("warnings").replaceChildren();
  document.body.classList.add("stale");
  byId("result").ariaBusy = "false";
  if (error.status === 401) byId("key-form").hidden = false;
}

/** The views of some items that are not null, a measure that suits them, and the names that a measure may use. */
function readingOf(items, theory, entry, askAbout) {
  const names = Object.keys(items[0]).slice(1);
  if (entry) {
    const measure = suggestedPathMeasure(items, theory, entry);
    return { views: pathViews(items, theory, entry), measure, names };
  }
  if (theory.spec.type !== "record") {
    const views = sampleViews(items, theory, askAbout());
    return { views, measure: suggestedMeasure(items), names: ["x"] };
  }
  const outcome = outcomeOf(theory.spec);
  const measure = suggestedMeasure(present(items.map((row) => row[outcome])), outcome);
  return { views: recordViews(items, theory, askAbout), measure, names };
}

/** A recurrence's variables at t = 0, drawn as a record. There are none if that cannot be done. */
async function firstStepOf({ process, seed }, signal) {
  if (process?.type !== "recurrence" || !process.variables) return [];
  const { constants, initial, dependence } = process;
  const variables = { t: 0, ...constants, ...initial, ...process.variables };
  const distribution = { type: "record", variables, dependence };
  const drawn = documentOf("v1/variates", { distribution, count: FIRST_STEP_ROWS, seed }, signal);
  return (await drawn.catch(() => ({ values: [] }))).values;
}

/** Resolves to {seed, measure, names}, or to nothing if the request fails or is overtaken. */
export async function showResult(given, catalog, viewing) {
  drawing?.abort();
  const { signal } = (drawing = new AbortController());
  const { fields, ...request } = structuredClone(given);
  const field = fieldOf(request);
  const capped = Number(request.count) > MOST_SHOWN[field];
  if (capped) request.count = MOST_SHOWN[field];
  const askAbout =
    (spec = request[field]) =>
    (at, probabilities) =>
      documentOf("v1/describe", { [field]: spec, at, probabilities }, signal);
  byId("result").ariaBusy = "true";
  try {
    const { meta, values, paths } = await documentOf(routeOf(request), request, signal);
    const [items, theory] = [values ?? paths, await askAbout()()];
    const { type } = theory.spec;
    const entry = paths && catalog.processes.find((each) => each.type === type);
    const valued = present(items);
    const { views, measure, names } = valued.length
      ? readingOf(valued, theory, entry, askAbout)
      : { views: [["nothing", () => ({ rows: [] })]], measure: "", names: [] };
    const rows = type === "record" ? items : [];
    const seeded = { ...request, seed: meta.seed };
    const firstStep = await firstStepOf(seeded, signal);
    signal.throwIfAborted();
    await showViews(views, { type, items, rows, firstStep, request: seeded }, viewing, signal);
    signal.throwIfAborted();
    showFirstDraws(values ?? [], request);
    related = true;
    const noun = (paths ? "path" : "draw") + (items.length === 1 ? "" : "s");
    const source = type === "record" ? "the model" : spoken(type);
    byId("caption").textContent =
      `${capped ? "The first " : ""}${formatted(items.length)} ${noun} of ${source}`;
    const approximate = meta.exact ? [] : ["This method is an approximation."];
    showList(byId("warnings"), [...meta.warnings.map(spokenWarning), ...approximate]);
    clearFaults(byId("request"));
    byId("problem").replaceChildren();
    document.body.classList.remove("stale");
    byId("result").ariaBusy = "false";
    return { seed: meta.seed, measure, names };
  } catch (error) {
    if (!signal.aborted) showProblem(error);
  }
}
