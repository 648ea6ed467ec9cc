// What a search for decisions found: the choice, its constraints, and where it looked.

import { button, byId, element, tableParts, update } from "../dom.js";
import { GOALS } from "../model/names.js";
import { isSame } from "../model/objects.js";
import { formatted } from "../model/words.js";
import { extent } from "./chart.js";
import { estimateCell, estimateTexts } from "./estimate_views.js";
import { showFigures } from "./figures.js";

const MOST_CHARTS = 4;
const VERDICTS = { met: "met", unmet: "not met", close: "too close to tell" };

function traceChart(name, { trace, decisions }, objective) {
  const tried = trace
    .filter((each) => each.objective !== null)
    .sort((a, b) => a.decisions[name] - b.decisions[name]);
  const points = (some) => ({
    x: some.map((each) => each.decisions[name]),
    y: some.map((each) => each.objective),
  });
  const [all, broken] = [points(tried), points(tried.filter((each) => !each.feasible))];
  const isSolving = objective.goal === "solve";
  const isCurve = Object.keys(decisions).length === 1;
  return {
    kind: "trace",
    title: `The objective against ${name}`,
    height: 220,
    x: { label: name, range: extent([all.x], 0.04), whole: all.x.every(Number.isInteger) },
    y: { label: isSolving ? "left side" : objective.formula, range: extent([all.y], 0.08) },
    layers: [
      ...(isCurve ? [{ kind: "line", ...all, tone: "quiet", alpha: 0.5, width: 1 }] : []),
      { kind: "dots", ...broken, tone: "quiet", alpha: 0.6, width: 2.5 },
      { kind: "dots", ...points(tried.filter((each) => each.feasible)), width: 3 },
      {
        kind: "dots",
        ...points(tried.filter((each) => isSame(each.decisions, decisions))),
        tone: "theory",
        width: 6,
      },
    ],
    keys: [
      ["theory", "the choice"],
      ["sample", "tried"],
      ...(broken.x.length ? [["other", isSolving ? "no solution" : "breaks a constraint"]] : []),
    ],
  };
}

function constraintTable(constraints) {
  const rows = constraints.map((each) =>
    element(
      "tr",
      {},
      element("th", { scope: "row", class: "code" }, each.constraint),
      estimateCell(each),
      element("td", { class: each.status }, VERDICTS[each.status]),
    ),
  );
  return element(
    "table",
    { class: "compared" },
    ...tableParts(["Constraint", "Left side", ""], rows),
  );
}

/** `use(decisions)` puts them into the model. */
export function showOptimum(line, body, status, use) {
  const goal = GOALS.find((name) => name in body);
  const decisions = Object.entries(line.decisions).map(([name, value]) =>
    element("div", {}, element("small", {}, name), element("strong", {}, formatted(value, 5))),
  );
  const figureOf = (title, estimate, signed) => {
    const [mean, interval] = estimateTexts(estimate, signed);
    const note =
      estimate.ci_low === null || estimate.ci_low === estimate.ci_high ? "" : ` (${interval})`;
    return element("p", { class: "quiet" }, `${title}: `, element("b", {}, mean), note);
  };
  update(
    byId("answer"),
    element("div", { class: "headline" }, ...decisions),
    figureOf(goal === "solve" ? `Left side of ${body.solve}` : body[goal], line.objective),
    Boolean(line.improvement) && figureOf("Against the model as it is", line.improvement, true),
    line.constraints.length > 0 && constraintTable(line.constraints),
    element(
      "p",
      { class: "quiet" },
      `${formatted(line.trace.length)} candidates tried${status || ", and the choice judged on fresh draws"}.`,
    ),
    !status &&
      line.feasible &&
      button("Put these in the model", () => use(line.decisions), { class: "use" }),
  );
  const names = Object.keys(line.decisions).slice(0, MOST_CHARTS);
  showFigures(names.map((name) => traceChart(name, line, { goal, formula: body[goal] })));
}
