// The request, as a form and as JSON.

import { byId, element, update } from "../dom.js";
import { isObject, parseJson } from "../model/objects.js";
import { fieldOf, specOf } from "../model/state.js";
import { Problem } from "../service.js";
import * as controls from "./controls.js";
import { childSlot, fieldSlot, rootSlot } from "./slots.js";

const RARE = [
  "stream",
  "generator",
  "offset",
  "sampling",
  "replicates",
  "strata",
  "items",
  "fields",
  "unnest",
];

export const specSchemaOf = ({ contract, state }) =>
  contract.member(contract.familyOf(state.request), specOf(state).type);

export function showRequest(forms) {
  const { request, spareSeed } = forms.state;
  const [root, schema] = [rootSlot(forms.store, "request"), specSchemaOf(forms)];
  const drawing = forms.contract.schemas[request.process ? "PathsRequest" : "VariatesRequest"];
  const controlOf = (name) =>
    forms.control({
      ...fieldSlot(root, drawing, name),
      placeholder: name === "seed" ? String(spareSeed) : undefined,
    });
  const rare = RARE.filter((name) => drawing.properties[name]);
  const inUse = rare.filter((name) => forms.seen(root).fields.includes(name));
  const fields = schema && forms.fields(schema, childSlot(root, fieldOf(request)));
  const isSheet = Boolean(fields?.querySelector(".sheet"));
  document.querySelector("main").classList.toggle("with-sheet", isSheet);
  byId("request-title").textContent = isSheet ? "Model" : "Parameters";
  update(
    byId("form"),
    fields ?? element("p", { class: "quiet" }, "Edit this request as JSON."),
    element("div", { class: "drawing" }, ...["count", "seed"].map(controlOf)),
    element(
      "div",
      { class: "fields" },
      ...inUse.map(controlOf),
      controls.fold("how to draw", rare.filter((name) => !inUse.includes(name)).map(controlOf)),
    ),
  );
  if (document.activeElement !== byId("json"))
    byId("json").value = JSON.stringify(request, null, 2).replace(
      /"(?:[^"\\]|\\.)*"|\[[^[\]{}"]*\]/g,
      (part) => (part[0] === '"' ? part : part.replace(/\s+/g, "").replaceAll(",", ", ")),
    );
}

/** `refused(problem)` follows JSON that is no request. */
export function setUpJsonEditor(forms, refused) {
  byId("json").oninput = () => {
    try {
      const request = parseJson(byId("json").value);
      if (!isObject(request?.distribution ?? request?.process))
        throw new Error('Give a "distribution" or a "process".');
      forms.forget();
      forms.store.edit("/request", request);
      forms.store.amend({ request }); // draws again, even if a fault was typed and then taken back
    } catch ({ message }) {
      refused(new Problem({ detail: message, errors: [{ pointer: "", detail: message }] }));
    }
  };
  const showEditor = (json) => () => {
    byId("form").hidden = json;
    byId("json-view").hidden = !json;
    byId("show-form").ariaPressed = String(!json);
    byId("show-json").ariaPressed = String(json);
    forms.store.amend({ request: { ...forms.state.request } }); // faults move to the other editor
  };
  byId("show-form").onclick = showEditor(false);
  byId("show-json").onclick = showEditor(true);
}
