// A network's sources and stations, each with its route.

import { element } from "../dom.js";
import { draftOf, switched } from "../model/drafts.js";
import { unusedName } from "../model/names.js";
import { objectOr, own, without } from "../model/objects.js";
import { routeKind, targetsOf } from "../model/routes.js";
import * as controls from "./controls.js";
import { entryAdder, namingControls } from "./sheet.js";
import { childSlot, fieldSlot, placeOfSlot } from "./slots.js";

const KINDS = { chance: "by chance", shortest: "to the shortest queue" };
const STATION = "station:";
const ARRIVALS = ["rate", "interarrival", "times", "population"];
const FRESH_ARRIVALS = { rate: 1, interarrival: 1, times: [0], population: 1 };

function chanceBoxes(forms, slot, stations) {
  return [...new Set([...stations, ...Object.keys(slot.value)])].map((name) =>
    controls.scalar(
      { ...childSlot(slot, name), name: `to ${name}`, placeholder: "0" },
      forms.readValue,
    ),
  );
}

function routeControls(forms, slot, stations, mayLeave) {
  const [route, place] = [slot.value ?? "exit", placeOfSlot(slot)];
  const kind = routeKind(route);
  const chosen = (wanted) => {
    const targets = targetsOf(route).length ? targetsOf(route) : stations.slice(0, 1);
    const fresh = {
      shortest: targets,
      chance: Object.fromEntries(targets.map((name) => [name, 1 / targets.length])),
    };
    const next = own(KINDS, wanted)
      ? (draftOf(forms.state, place, wanted)?.value ?? fresh[wanted])
      : wanted.slice(STATION.length);
    forms.store.apply(switched(forms.state, place, kind, next === "exit" ? undefined : next));
  };
  const pairs = [
    ...(mayLeave ? [[`${STATION}exit`, "out"]] : []),
    ...stations.map((name) => [STATION + name, `to ${name}`]),
    ...(kind === "one" && ![...stations, "exit"].includes(route)
      ? [[STATION + route, `to ${route}`]]
      : []),
    ...Object.entries(KINDS),
  ];
  const select = controls.select(pairs, kind === "one" ? STATION + route : kind, chosen);
  return element(
    "div",
    { class: "fields route" },
    controls.labelled({ ...slot, name: "then go", kind: "way" }, select),
    ...(kind === "chance" ? chanceBoxes(forms, slot, stations) : []),
    kind === "shortest" && controls.checklist(stations, route, slot.set),
  );
}

function arrivalControls(forms, source, schema) {
  const seen = forms.seen(source);
  const way = (seen.ways[0] =
    ARRIVALS.find((name) => source.value[name] != null) ?? seen.ways[0] ?? "rate");
  const place = placeOfSlot(source);
  const chosen = (wanted) => {
    const value = draftOf(forms.state, place, wanted)?.value[wanted] ?? FRESH_ARRIVALS[wanted];
    forms.store.apply(
      switched(forms.state, place, way, { [wanted]: value, ...without(source.value, ARRIVALS) }),
    );
  };
  const select = controls.select(
    ARRIVALS.map((name) => [name, name]),
    way,
    chosen,
  );
  return element(
    "div",
    { class: "fields" },
    controls.labelled(
      { name: "arrivals by", pointer: `${source.pointer}/way`, kind: "way" },
      select,
    ),
    forms.control(fieldSlot(source, schema, way)),
  );
}

/** The sources or the stations, as `schema` says. */
export function networkParts(forms, slot, schema) {
  const stations = Object.keys(objectOr(slot.parent.value.stations));
  const isStations = schema === forms.contract.schemas.Station;
  const rows = Object.keys(objectOr(slot.value)).map((name, i) => {
    const part = childSlot(slot, name, { value: objectOr(slot.value[name]) });
    return element(
      "div",
      { class: "station", role: "group", "aria-label": name, "data-pointer": part.pointer },
      ...namingControls(forms, slot, name, i),
      isStations ? forms.fields(schema, part, ["next"]) : arrivalControls(forms, part, schema),
      routeControls(
        forms,
        fieldSlot(part, schema, isStations ? "next" : "to"),
        stations,
        isStations,
      ),
    );
  });
  const noun = isStations ? "station" : "source";
  const fresh = isStations
    ? { service: { type: "exponential", mean: 1 } }
    : { rate: 1, to: stations[0] ?? "exit" };
  return controls.section(
    slot,
    isStations ? "Stations" : "Sources",
    isStations
      ? "Whatever is left of a station's chances leaves the network."
      : "Where customers come from.",
    element("div", { class: "rows" }, ...rows),
    entryAdder(slot, `a ${noun}`, () => unusedName(forms.state, (n) => `${noun}${n}`), fresh),
  );
}
