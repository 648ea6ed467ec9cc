// Drawing a request, and showing its plots, its statistics and its faults.

import { byId, element, elementsAt, options, showList, tableParts } from "../dom.js";
import { clearFaults, showFaults } from "../editor/faults.js";
import { flattened, isObject, objectOr, without } from "../model/objects.js";
import {
  drawRouteOf,
  drawnRequest,
  fieldOf,
  firstOf,
  previewCount,
  suggestedTrials,
} from "../model/state.js";
import { present } from "../model/statistics.js";
import { formatted, spoken, spokenError, spokenMessage } from "../model/words.js";
import { documentOf, itemSize } from "../service.js";
import { clearChart, showChart } from "./chart.js";
import { showFirstDraws } from "./first_draws.js";
import { showNetwork } from "./network_view.js";
import { OVER_EVENTS, OVER_PATHS, pathViews, suggestedPathMeasure } from "./path_views.js";
import { POOLED, columnOf, columnViews, recordReading } from "./record_views.js";
import { showRepairs } from "./repairs.js";
import { sampleViews, suggestedMeasure } from "./sample_views.js";
import { showScatterMatrix } from "./scatter_matrix.js";
import { showSparks } from "./sparks.js";
import { showTornado } from "./tornado.js";

const FIRST_STEP_ROWS = 5000;

let drawing;
/** Whether the pictures are of this model. If so they stay, faded, while it has a fault. */
let related = false;

export function forgetResult() {
  related = false;
  delete byId("first").dataset.table;
}

/** For when the request has changed, and what is on its way is of the old one. */
export function abandonResult() {
  drawing?.abort();
  byId("result").ariaBusy = "true";
}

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

async function showViews(views, drawn, store, signal) {
  const [select, { view }] = [byId("view"), store.state];
  select.replaceChildren(...options(views.map(([name]) => [name, name])));
  if (views.some(([name]) => name === view)) select.value = view;
  let showing;
  async function show() {
    showing?.abort();
    const current = AbortSignal.any([signal, (showing = new AbortController()).signal]);
    const [name, build] = views.find(([each]) => each === select.value);
    const { chart, rows, headline } = await build();
    if (current.aborted) return;
    const title = `A plot of ${name}, from ${drawn.type}`;
    const height = drawn.rows.length ? 240 : undefined;
    if (chart) showChart(byId("plot"), { ...chart, title, height });
    else clearChart(byId("plot"));
    showHeadline(headline);
    showStatistics(rows);
    const showPairs = () =>
      showScatterMatrix(drawn.rows, name, store.state.compared, (compared) => {
        store.amend({ compared });
        showPairs();
      });
    showPairs();
    showTornado(drawn.request, drawn.rows, name, current);
  }
  const choose = (name) => {
    const wanted = [name, `${name}[0]`, name + OVER_PATHS, name + OVER_EVENTS, name + POOLED];
    const [found] =
      views.find(([each]) => wanted.includes(each)) ??
      views.find(([each]) => each.startsWith(`${name}.`)) ??
      [];
    if (!found) return;
    select.value = found;
    store.amend({ view: found });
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
  ["view", "first", "drivers", "pairs", "network"].forEach((id) => (byId(id).hidden = true));
}

export function showProblem(error) {
  drawing?.abort();
  if (!related) clearPictures();
  clearFaults(byId("request"));
  const left = showFaults(byId("request"), error.errors ?? []);
  const marked = "There is a fault in the model: see the marked field.";
  byId("problem").textContent = error.errors?.length
    ? left.map(spokenError).join(" ") || marked
    : error.message;
  elementsAt(".repaired").forEach((holder) => holder.replaceChildren());
  byId("warnings").replaceChildren();
  document.body.classList.add("stale");
  byId("result").ariaBusy = "false";
  if (error.status === 401) byId("key-form").hidden = false;
}

/** The views of some items that are not null, a measure that suits them, and the names that a measure may use. */
function readingOf(contract, items, theory, entry, askAbout) {
  const alike = Object.keys(objectOr(theory.spec.stations)).slice(1);
  const names = Object.keys(flattened(without(objectOr(items[0]), ["index", ...alike])));
  if (alike.length) names.push("and likewise for the other stations");
  if (entry)
    return {
      views: pathViews(items, theory, entry),
      measure: suggestedPathMeasure(items, theory, entry),
      names,
    };
  if (theory.spec.type === "record")
    return { ...recordReading(contract, items, theory, askAbout), names };
  if (items.some((item) => isObject(item) || isObject(item[0])))
    return {
      views: columnViews(
        "x",
        items.map((item) => (isObject(item) ? without(item, ["index"]) : item)),
      ),
      measure: "",
      names,
    };
  return {
    views: sampleViews(items, theory, askAbout()),
    measure: suggestedMeasure(items, "x", theory.spec),
    names: ["x"],
  };
}

/** The network in view is the model itself, or else the first of its variables that is one. */
function showAnyNetwork(spec, items) {
  const name = Object.keys(objectOr(spec.variables)).find((each) => spec.variables[each]?.stations);
  if (name === undefined) showNetwork(spec, items);
  else showNetwork(spec.variables[name], present(columnOf(items, name)));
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

/** Resolves to {measure, trials, names}, or to nothing if the request fails or is overtaken. */
export async function showResult(store, contract) {
  abandonResult();
  const { signal } = (drawing = new AbortController());
  const given = drawnRequest(store.state);
  const field = fieldOf(given);
  const askAbout =
    (spec = given[field]) =>
    (at, probabilities) =>
      documentOf("v1/describe", { [field]: spec, at, probabilities }, signal);
  try {
    const size = await itemSize(given, signal);
    const request = firstOf(given, previewCount(given, size));
    const capped = request.count !== given.count;
    const { meta, values, paths } = await documentOf(drawRouteOf(request), request, signal);
    const [items, theory] = [values ?? paths, await askAbout()()];
    const { type } = theory.spec;
    const entry = paths && contract.entry("process", type);
    const valued = present(items);
    const { views, measure, names } = valued.length
      ? readingOf(contract, valued, theory, entry, askAbout)
      : { views: [["nothing", () => ({ rows: [] })]], measure: "", names: [] };
    const rows = type === "record" ? items : [];
    const firstStep = await firstStepOf(request, signal);
    signal.throwIfAborted();
    await showViews(views, { type, items, rows, firstStep, request }, store, signal);
    signal.throwIfAborted();
    showFirstDraws(values ?? [], request);
    showAnyNetwork(theory.spec, valued);
    showRepairs(request, theory, meta.warnings);
    related = true;
    const noun = (paths ? "path" : "draw") + (items.length === 1 ? "" : "s");
    const source = type === "record" ? "the model" : spoken(type);
    byId("caption").textContent =
      `${capped ? "The first " : ""}${formatted(items.length)} ${noun} of ${source}`;
    const approximate = meta.exact ? [] : ["This method is an approximation."];
    showList(byId("warnings"), [...meta.warnings.map(spokenMessage), ...approximate]);
    clearFaults(byId("request"));
    byId("problem").replaceChildren();
    document.body.classList.remove("stale");
    byId("result").ariaBusy = "false";
    return { measure, trials: suggestedTrials(request, size), names };
  } catch (error) {
    if (!signal.aborted) showProblem(error);
  }
}
