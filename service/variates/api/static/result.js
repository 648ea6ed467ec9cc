// Drawing a request, and showing its plot, its statistics and its faults.

import { clearChart, showChart } from "./chart.js";
import { byId, clearFaults, element, formatted, options, showFaults, showList } from "./dom.js";
import { pathViews, suggestedPathMeasure } from "./path_views.js";
import { recordViews } from "./record_views.js";
import { sampleViews, suggestedMeasure } from "./sample_views.js";
import { documentOf, fieldOf, routeOf } from "./service.js";

const MOST_SHOWN = { distribution: 200_000, process: 2000 };

let drawing;

function showStatistics(rows) {
  const heading = element(
    "tr",
    {},
    ...["Statistic", "Sample", "Theory"].map((text) => element("th", { scope: "col" }, text)),
  );
  const lines = rows.map(([name, ...figures]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, name),
      ...figures.map((figure) => element("td", {}, formatted(figure))),
    ),
  );
  byId("statistics").replaceChildren(
    ...(rows.length ? [element("thead", {}, heading), element("tbody", {}, ...lines)] : []),
  );
}

async function showViews(views, title, signal) {
  const select = byId("view");
  const kept = select.dataset.type === title ? select.value : undefined;
  select.replaceChildren(...options(views.map(([name]) => [name, name])));
  if (views.some(([name]) => name === kept)) select.value = kept;
  Object.assign(select, { hidden: views.length < 2, onchange: show });
  select.dataset.type = title;
  async function show() {
    const { chart, rows } = await views[select.selectedIndex][1]();
    if (signal.aborted) return;
    showChart(byId("plot"), { ...chart, title: `A plot of ${select.value}, from ${title}` });
    showStatistics(rows);
  }
  await show();
}

export function showProblem(error) {
  drawing?.abort();
  clearFaults(byId("request"));
  showFaults(byId("request"), error.errors ?? []);
  byId("problem").textContent =
    error instanceof TypeError ? `The request failed: ${error.message}` : error.message;
  byId("warnings").replaceChildren();
  byId("result").classList.add("stale");
  byId("result").setAttribute("aria-busy", "false");
  if (error.status === 401) byId("key-form").hidden = false;
}

/** Resolves to {seed, measure}, where the measure is one that suits the items, or to nothing. */
export async function showResult(request, catalog) {
  drawing?.abort();
  const { signal } = (drawing = new AbortController());
  const { fields, ...whole } = request;
  const field = fieldOf(request);
  const capped = Number(request.count) > MOST_SHOWN[field];
  const ask = (at, probabilities) =>
    documentOf("v1/describe", { [field]: request[field], at, probabilities }, signal);
  byId("result").setAttribute("aria-busy", "true");
  try {
    const drawn = await documentOf(
      routeOf(request),
      capped ? { ...whole, count: MOST_SHOWN[field] } : whole,
      signal,
    );
    const [items, theory] = [drawn.values ?? drawn.paths, await ask()];
    const entry = catalog.processes.find((each) => each.type === theory.spec.type);
    if (items.length) {
      await showViews(
        drawn.paths
          ? pathViews(items, theory, entry)
          : theory.spec.type === "record"
            ? recordViews(items)
            : sampleViews(items, theory, ask),
        theory.spec.type,
        signal,
      );
    } else {
      clearChart(byId("plot"));
      showStatistics([]);
    }
    signal.throwIfAborted();
    const noun = (drawn.paths ? "path" : "draw") + (items.length === 1 ? "" : "s");
    byId("caption").textContent =
      `${capped ? "The first " : ""}${formatted(items.length)} ${noun} of ${theory.spec.type}`;
    const approximate = drawn.meta.exact ? [] : ["This method is an approximation."];
    showList(byId("warnings"), [...drawn.meta.warnings, ...approximate]);
    clearFaults(byId("request"));
    byId("problem").replaceChildren();
    byId("result").classList.remove("stale");
    byId("result").setAttribute("aria-busy", "false");
    const measure = items.length
      ? drawn.paths
        ? suggestedPathMeasure(items, theory, entry)
        : theory.spec.type === "record"
          ? Object.keys(items[0]).at(-1)
          : suggestedMeasure(items)
      : "";
    return {
      seed: drawn.meta.seed,
      measure,
      names: drawn.paths ? Object.keys(items[0] ?? {}).slice(1) : ["x"],
    };
  } catch (error) {
    if (!signal.aborted) showProblem(error);
  }
}
