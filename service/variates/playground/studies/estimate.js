// The estimate: its measures, its scenarios, and when it stops.

import { element } from "../dom.js";
import * as controls from "../editor/controls.js";
import { fieldSlot, optionalSlot, rootSlot } from "../editor/slots.js";
import { showEstimates } from "../views/estimate_views.js";
import { measureEditor } from "./measures.js";
import { scenarioEditor } from "./scenarios.js";

const OPENING_COUNTS = [100, 300, 1000, 3000];

function form(forms) {
  const { EstimateRequest, Tolerance } = forms.contract.schemas;
  const slotOf = (name) => fieldSlot(rootSlot(forms.store, "question"), EstimateRequest, name);
  const [measures, scenarios] = [measureEditor(forms, "Measures"), scenarioEditor(forms)];
  const precision = forms.fields(Tolerance, optionalSlot(slotOf("tolerance")));
  precision.dataset.pointer = "/tolerance";
  const others = ["quantiles", "confidence"].map((name) => forms.control(slotOf(name)));
  return [
    measures.list,
    scenarios.list,
    element("div", { class: "row" }, measures.add, scenarios.add),
    controls.fold("precision and quantiles", [precision, ...others]),
  ];
}

/** The first running report comes after many items, so the early part of the curve is asked for. */
function stagesOf(body) {
  const isPlain = !body.tolerance && !body.scenarios && body.sampling !== "latin_hypercube";
  const counts = isPlain ? OPENING_COUNTS.filter((count) => count < body.count) : [];
  return [...counts.map((count) => ({ ...body, count })), body];
}

/** @type {import("./panel.js").StudyPanel} */
export const ESTIMATE = {
  verb: "Estimate",
  counted: { label: "Items", pointer: "/trials" },
  form,
  stagesOf,
  progressOf: ({ meta }, body) => (body.tolerance ? NaN : meta.count / body.count),
  show: showEstimates,
};
