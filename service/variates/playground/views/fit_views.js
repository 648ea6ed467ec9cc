// Fitted laws, ranked, with the one in view over the data and against its quantiles.

import { button, byId, element, showList, tableParts, update } from "../dom.js";
import { plottingLevels } from "../model/fits.js";
import { isObject } from "../model/objects.js";
import { formatted, listed, spoken, spokenMessage } from "../model/words.js";
import { documentOf } from "../service.js";
import { clearChart, extent, seriesTone, showChart } from "./chart.js";

const RIVALS = 2;
const LONGEST_ACCOUNT = 4;

function cdfChart(fits, shown, label) {
  const { x, empirical, fitted } = shown.plot;
  const rivals = fits.filter((fit) => fit !== shown && fit.plot).slice(0, RIVALS);
  const steps = {
    x: x.flatMap((at) => [at, at]),
    y: empirical.flatMap((share, i) => [empirical[i - 1] ?? 0, share]),
  };
  return {
    kind: "cdf",
    title: "The fitted laws over the data",
    height: 260,
    x: { label, range: extent([x], 0.03) },
    y: { label: "share at or below", range: [0, 1.02] },
    layers: [
      { kind: "band", x: steps.x, y: steps.y.map(() => 0), top: steps.y, alpha: 0.15 },
      { kind: "line", ...steps },
      ...rivals.map(({ plot }, i) => ({
        kind: "line",
        x: plot.x,
        y: plot.fitted,
        tone: seriesTone(i),
        dash: true,
      })),
      { kind: "line", x, y: fitted, tone: "theory", width: 2 },
    ],
    keys: [
      ["sample", "the data"],
      ["theory", spoken(shown.spec.type)],
      ...rivals.map(({ spec }, i) => [seriesTone(i), spoken(spec.type)]),
    ],
  };
}

async function quantileChart({ spec, plot }, count, label, signal) {
  const ask = (fields) => documentOf("v1/describe", { distribution: spec, ...fields }, signal);
  const { cdf } = await ask({ at: plot.x });
  const { quantiles } = await ask({ probabilities: plottingLevels(plot, cdf, count) });
  const range = extent([quantiles, plot.x], 0.04);
  return {
    kind: "quantiles",
    title: "A Q-Q plot",
    height: 260,
    x: { label: `quantile of the ${spoken(spec.type)} law`, range },
    y: { label, range },
    layers: [
      { kind: "line", x: range, y: range, tone: "theory" },
      { kind: "dots", x: quantiles, y: plot.x, alpha: 0.6, width: 2.5 },
    ],
    keys: [
      ["sample", "the data's quantiles"],
      ["theory", "a perfect fit"],
    ],
  };
}

/** A law's numbers, or its kind if it is made of tables or of other laws. */
function accountOf(law) {
  if (!isObject(law)) return String(law);
  const numbers = Object.entries(law).filter(([, value]) => typeof value === "number");
  return numbers
    .slice(0, LONGEST_ACCOUNT)
    .map(([name, value]) => `${spoken(name)} ${formatted(value)}`)
    .join(", ");
}

function rankingOf(fits, shown, view, use) {
  const rows = fits.map((fit) => {
    const name = spoken(fit.spec.type);
    return element(
      "tr",
      { "aria-current": fit === shown && "true" },
      element(
        "th",
        { scope: "row" },
        button(name, () => view(fit), { class: "slight", title: "Plot it" }),
        element("small", {}, accountOf(fit.spec)),
      ),
      element("td", {}, `${Math.round(100 * fit.weight)}%`),
      element("td", {}, (fit.bic - fits[0].bic).toFixed(1)),
      element("td", {}, fit.distance?.toFixed(3) ?? "–"),
      element(
        "td",
        {},
        button("Use", () => use(fit.spec), { "aria-label": `Use ${name}`, class: "use" }),
      ),
    );
  });
  return element(
    "table",
    {},
    ...tableParts(["Law", "Weight", "BIC behind", "Largest gap", ""], rows),
  );
}

function tableSummary(spec, use) {
  const rows = Object.entries(spec.variables).map(([name, law]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, name),
      element("td", {}, spoken(law.type ?? "formula"), element("small", {}, accountOf(law))),
    ),
  );
  return [
    element("table", {}, ...tableParts(["Column", "Law"], rows)),
    button("Open it as a model", () => use(spec), { class: "primary use" }),
  ];
}

export function clearFits() {
  ["fit-cdf", "fit-quantiles"].map(byId).forEach(clearChart);
  ["fits", "fit-warnings"].forEach((id) => byId(id).replaceChildren());
}

/** `use(spec)` puts a law into the model. */
export async function showFits({ meta, spec, fits, failed, columns }, column, use, signal) {
  showList(byId("fit-warnings"), meta.warnings.map(spokenMessage));
  if (columns) return update(byId("fits"), ...tableSummary(spec, use));
  const label = column || "the data";
  const left = failed.length
    ? ` These cannot hold them: ${listed(failed.map(({ type }) => spoken(type)))}.`
    : "";
  let latest;
  async function view(fit) {
    latest = fit;
    update(
      byId("fits"),
      rankingOf(fits, fit, view, use),
      element("p", { class: "quiet" }, `From ${formatted(meta.n)} values.${left}`),
    );
    clearChart(byId("fit-quantiles"));
    if (!fit.plot?.x.every(Number.isFinite)) return clearChart(byId("fit-cdf"));
    showChart(byId("fit-cdf"), cdfChart(fits, fit, label));
    const chart = await quantileChart(fit, meta.n, label, signal).catch(() => undefined);
    if (chart && latest === fit && !signal.aborted) showChart(byId("fit-quantiles"), chart);
  }
  await view(fits[0]);
}
