// A network's routes, as a graph in layers.

import { groupBy, isObject } from "./objects.js";
import { formatted } from "./words.js";

export const routeKind = (route) =>
  isObject(route) ? "chance" : Array.isArray(route) ? "shortest" : "one";

/** The stations that a route may lead to. */
export const targetsOf = (route) =>
  (isObject(route) ? Object.keys(route) : [route ?? []].flat()).filter((name) => name !== "exit");

/** [{to, label}], where `to` is a station or "exit". */
function edgesOf(route = "exit") {
  if (Array.isArray(route)) return route.map((to) => ({ to, label: "if shortest" }));
  if (!isObject(route)) return [{ to: route, label: "" }];
  const share = (chance) =>
    typeof chance === "number" ? `${formatted(100 * chance, 3)}%` : "varies";
  const edges = targetsOf(route).map((to) => ({ to, label: share(route[to]) }));
  const chances = targetsOf(route).map((to) => route[to]);
  if (!chances.every(Number.isFinite)) return [...edges, { to: "exit", label: "the rest" }];
  const rest = chances.map(Number).reduce((left, chance) => left - chance, 1);
  return rest > 1e-9 ? [...edges, { to: "exit", label: share(rest) }] : edges;
}

/**
 * Lists of {name, isSource, edges}: the sources, and then the stations. Each is below all that lead
 * to it, but for those that it leads back to.
 */
export function layersOf({ sources, stations }) {
  const depths = new Map(Object.keys(stations).map((name) => [name, 1]));
  const [seen, order] = [new Set(), []];
  const visit = (name) => {
    if (seen.has(name) || !depths.has(name)) return;
    seen.add(name);
    targetsOf(stations[name].next).forEach(visit);
    order.unshift(name);
  };
  [...Object.values(sources).flatMap(({ to }) => targetsOf(to)), ...depths.keys()].forEach(visit);
  order.forEach((name, i) => {
    for (const to of targetsOf(stations[name].next).filter((each) => order.indexOf(each) > i))
      depths.set(to, Math.max(depths.get(to), depths.get(name) + 1));
  });
  const nodes = [...depths.keys()].map((name) => ({
    name,
    isSource: false,
    edges: edgesOf(stations[name].next),
  }));
  const below = [...groupBy(nodes, ({ name }) => depths.get(name))].sort((a, b) => a[0] - b[0]);
  const top = Object.entries(sources).map(([name, { to }]) => ({
    name,
    isSource: true,
    edges: edgesOf(to).filter((edge) => edge.to !== "exit"),
  }));
  return [top, ...below.map(([, layer]) => layer)];
}
