// The request, as a form and as JSON.

import { fold } from "./controls.js";
import { byId, element, update } from "./dom.js";
import { givenAtFirst } from "./layout.js";
import { fieldOf } from "./service.js";

const RARE = ["stream", "generator", "offset", "sampling", "replicates", "strata", "items", "fields"];

export function schemaOf(forms, request) {
  const family = forms.schemas[request.process ? "Process" : "Distribution"];
  return forms.member(family, request[fieldOf(request)].type);
}

export function showRequest(forms, request) {
  const field = fieldOf(request);
  const schema = schemaOf(forms, request);
  const drawing = forms.schemas[request.process ? "PathsRequest" : "VariatesRequest"];
  const controls = (names) =>
    names.map((name) => forms.control(forms.slot(drawing, request, name, "")));
  const inUse = RARE.filter((name) => givenAtFirst(request).includes(name));
  const isSheet = Boolean(
    schema?.properties.variables ?? schema?.properties.constants ?? request[field].marks?.variables,
  );
  document.querySelector("main").classList.toggle("with-sheet", isSheet);
  byId("request-title").textContent = isSheet ? "Model" : "Parameters";
  update(
    byId("form"),
    schema
      ? forms.fields(schema, request[field], `/${field}`)
      : element("p", { class: "quiet" }, "Edit this request as JSON."),
    element("div", { class: "drawing" }, ...controls(["count", "seed"])),
    element(
      "div",
      { class: "fields" },
      ...controls(inUse),
      fold("how to draw", controls(RARE.filter((name) => !inUse.includes(name)))),
    ),
  );
  if (document.activeElement !== byId("json"))
    byId("json").value = JSON.stringify(request, null, 2).replace(
      /"(?:[^"\\]|\\.)*"|\[[^[\]{}"]*\]/g,
      (part) => (part[0] === '"' ? part : part.replace(/\s+/g, "").replaceAll(",", ", ")),
    );
}
