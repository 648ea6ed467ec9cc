// The form of an estimate: its measures, its scenarios, and when it stops.

import * as controls from "./controls.js";
import { button, byId, element, removeButton, update } from "./dom.js";
import { freshName, isObject, pointerTo, put, renameKey } from "./objects.js";
import { schemaOf } from "./request_form.js";
import { scenarioEditor } from "./scenarios.js";
import { fieldOf } from "./service.js";
import { magnitudeOf } from "./tables.js";

const OPTIONS = ["tolerance", "quantiles", "confidence"];

/** The body of the request that the page's state asks for. */
export function estimateBody({ request: { fields, count, items, ...request }, question, trials }) {
  const total = String(trials).trim();
  return { ...request, ...question, ...(total && { count: magnitudeOf(total) }) };
}

function measureRow(forms, measures, name, index) {
  const names = Object.keys(measures);
  const measure = measures[name];
  const ratio = Array.isArray(measure?.ratio) ? measure.ratio : undefined;
  const controlled = isObject(measure) && !ratio;
  const [holder, key] = ratio ? [ratio, 0] : controlled ? [measure, "mean"] : [measures, name];
  const box = (holder, key, attributes) => {
    const typed = (text) => {
      holder[key] = controls.formulaOf(text);
      forms.changed();
    };
    return controls.textBox(holder[key], typed, { class: "code", ...attributes });
  };
  const edit =
    (change) =>
    (...given) => {
      change(...given);
      forms.changed(true);
    };
  const toggle = edit(() => put(measures, name, ratio ? ratio[0] : { ratio: [holder[key], "1"] }));
  const rename = edit((to) => renameKey(measures, name, to));
  const id = index ? `measure-${index}` : "measure";
  const boxes = element(
    "div",
    { class: "terms" },
    box(holder, key, { id, "aria-label": `Formula of ${name}` }),
    controlled
      ? element("small", {}, "with controls")
      : button("÷", toggle, {
          "aria-pressed": String(!!ratio),
          "aria-label": "Ratio of two means",
          title: "Divide by another mean",
        }),
    ratio && box(ratio, 1, { id: `${id}-under`, "aria-label": `Denominator of ${name}` }),
  );
  return element(
    "div",
    { class: "line", "data-pointer": pointerTo("/measures", name) },
    controls.nameBox(name, names, rename, { id: `${id}-name`, anyText: true }),
    boxes,
    names.length > 1 &&
      removeButton(
        name,
        edit(() => delete measures[name]),
      ),
  );
}

/** `forms` reports edits to the question. */
export function showQuestion(forms, { request, question }) {
  const { measures } = question;
  const names = Object.keys(measures);
  const add = () => {
    measures[freshName(names, (n) => `measure ${n + 1}`)] = "";
    forms.changed(true);
    byId(`measure-${names.length}`).focus();
  };
  const schema = forms.schemas.EstimateRequest;
  const slotOf = (name) => forms.slot(schema, question, name, "");
  const scenarios = scenarioEditor(
    slotOf("scenarios"),
    request[fieldOf(request)],
    schemaOf(forms, request),
  );
  const rows = names.map((name, i) => measureRow(forms, measures, name, i));
  const precision = forms.optionalFields(slotOf("tolerance"), forms.schemas.Tolerance);
  precision.dataset.pointer = "/tolerance";
  const others = OPTIONS.slice(1).map((name) => forms.control(slotOf(name)));
  update(
    byId("question"),
    element("div", { class: "fields", "data-pointer": "/measures" }, ...rows),
    element("small", { id: "measure-help", "data-live": true }),
    scenarios.list,
    element("div", { class: "row" }, button("Add a measure", add, { class: "add" }), scenarios.add),
    controls.fold("precision and quantiles", [precision, ...others]),
  );
}
