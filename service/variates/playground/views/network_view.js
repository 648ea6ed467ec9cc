// A network: a diagram of its routes, and how busy each station is.

import { byId, element, shape, tableParts } from "../dom.js";
import { mapValues } from "../model/objects.js";
import { layersOf } from "../model/routes.js";
import { meanOf, present } from "../model/statistics.js";
import { compact, formatted } from "../model/words.js";

const [WIDTH, HEIGHT, GAP, DROP, MARGIN] = [132, 54, 28, 58, 36];
const SOURCE_HEIGHT = 28;
const LONGEST_NAME = 15;
const BUSY = 0.9;
const OUTCOMES = {
  mean_wait: "Wait",
  mean_queue: "Queue",
  served: "Served",
  blocked: "Blocked",
  abandoned: "Gave up",
};

const share = (value) => (Number.isFinite(value) ? `${Math.round(100 * value)}%` : "–");
const text = (x, y, words, kind = "") => shape("text", { x, y, class: kind }, words);

function nodeShape({ name, isSource, x, y, height }, means) {
  const title = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
  const frame = shape("rect", {
    x: x - WIDTH / 2,
    y,
    width: WIDTH,
    height,
    rx: isSource ? height / 2 : 6,
  });
  if (isSource) return shape("g", { class: "source" }, frame, text(x, y + 18, title));
  const { utilisation, mean_wait: wait } = means.get(name);
  const bar = (kind, length) =>
    shape("rect", {
      class: kind,
      x: x - WIDTH / 2 + 8,
      y: y + 42,
      width: (WIDTH - 16) * length,
      height: 5,
      rx: 2,
    });
  const busy = Number.isFinite(utilisation) ? `${share(utilisation)} busy, ` : "";
  return shape(
    "g",
    {},
    frame,
    text(x, y + 18, title, "title"),
    text(x, y + 35, `${busy}wait ${compact(wait, 2)}`, "note"),
    bar("track", 1),
    bar(utilisation > BUSY ? "load high" : "load", Math.min(1, utilisation || 0)),
  );
}

/** A route to the next layer goes straight down. Any other goes round by the nearer side. */
function edgeShape(from, to, label) {
  const drawn = (d, x, y, kind) =>
    shape(
      "g",
      {},
      shape("path", { d, class: "route", "marker-end": "url(#arrow)" }),
      text(x, y, label, `note ${kind}`),
    );
  const bottom = from.y + from.height;
  if (!to) {
    const x = from.x + (from.edges.length > 1 ? WIDTH / 2 - 16 : 0);
    const words = text(x + 7, bottom + 18, `${label} leave`.trim(), "note after");
    return shape(
      "g",
      {},
      shape("path", { d: `M${x},${bottom}v22`, class: "route", "marker-end": "url(#arrow)" }),
      words,
    );
  }
  if (to.depth === from.depth + 1) {
    const [start, end] = [from.x + (to.x - from.x) / 8, to.x + (from.x - to.x) / 8];
    return drawn(
      `M${start},${bottom}L${end},${to.y}`,
      start + 0.72 * (end - start) - 6,
      bottom + 0.72 * DROP,
      "before",
    );
  }
  const side = Math.sign(from.x + to.x) || (to.depth > from.depth ? -1 : 1);
  const [start, end] = [from, to].map(({ x }) => x + (side * WIDTH) / 2);
  const [high, low] = [from.y + from.height / 2 + 8, to.y + to.height / 2 - 8];
  const reach =
    side * (Math.max(side * start, side * end) + 30 + 6 * Math.abs(to.depth - from.depth));
  return drawn(
    `M${start},${high}C${reach},${high} ${reach},${low} ${end},${low}`,
    reach - side * 6,
    (high + low) / 2 + 4,
    side > 0 ? "after" : "before",
  );
}

function diagramOf(spec, means) {
  const layers = layersOf(spec);
  const nodes = layers.flatMap((layer, depth) =>
    layer.map((node, i) => ({
      ...node,
      depth,
      x: (i - (layer.length - 1) / 2) * (WIDTH + GAP),
      y: depth && SOURCE_HEIGHT + DROP + (depth - 1) * (HEIGHT + DROP),
      height: node.isSource ? SOURCE_HEIGHT : HEIGHT,
    })),
  );
  const stationOf = (name) => nodes.find((node) => !node.isSource && node.name === name);
  const edges = nodes.flatMap((node) =>
    node.edges.map(({ to, label }) => edgeShape(node, stationOf(to), label)),
  );
  const width = Math.max(...layers.map((layer) => layer.length)) * (WIDTH + GAP) + 2 * MARGIN;
  const height = nodes.at(-1).y + HEIGHT + 30;
  const arrow = {
    id: "arrow",
    viewBox: "0 0 8 8",
    refX: 8,
    refY: 4,
    markerWidth: 6,
    markerHeight: 6,
    orient: "auto",
  };
  return shape(
    "svg",
    {
      viewBox: `${-width / 2} -2 ${width} ${height}`,
      width,
      role: "img",
      "aria-label": "The routes between the stations",
    },
    shape("marker", arrow, shape("path", { d: "M0,0L8,4L0,8z" })),
    ...edges,
    ...nodes.map((node) => nodeShape(node, means)),
  );
}

/** `spec` may be any, and `paths` are its own. */
export function showNetwork(spec, paths) {
  byId("network").hidden = spec?.type !== "queue_network" || !paths.length;
  if (byId("network").hidden) return;
  const meansAt = (name) =>
    mapValues(paths[0][name], (_, outcome) => {
      const values = present(paths.map((path) => path[name][outcome]));
      return values.length ? meanOf(values) : NaN;
    });
  const means = new Map(Object.keys(spec.stations).map((name) => [name, meansAt(name)]));
  const isSeldom = (outcome) => ["blocked", "abandoned"].includes(outcome);
  const shown = Object.keys(OUTCOMES).filter(
    (outcome) => !isSeldom(outcome) || [...means.values()].some((each) => each[outcome]),
  );
  const rows = [...means].map(([name, each]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, name),
      ...[share(each.utilisation), ...shown.map((outcome) => formatted(each[outcome], 3))].map(
        (cell) => element("td", {}, cell),
      ),
    ),
  );
  byId("diagram").replaceChildren(diagramOf(spec, means));
  byId("stations").replaceChildren(
    ...tableParts(["Station", "Busy", ...shown.map((outcome) => OUTCOMES[outcome])], rows),
  );
  byId("network-note").textContent =
    `Each figure is a mean over the ${formatted(paths.length)} paths drawn.`;
}
