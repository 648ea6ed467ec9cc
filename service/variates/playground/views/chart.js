// Charts. uPlot draws the axes and does the zooming, and layers are painted over it.
// A layer is {kind, x, y, tone, alpha, width, dash}; a band also has `top`, and bars have `step`.

import { element } from "../dom.js";
import { formatted } from "../model/words.js";

const charts = new Map();

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

const SERIES_TONES = 6;
/** The colour of one of several curves. */
export const seriesTone = (index) => `series${index % SERIES_TONES}`;

/** @returns {[number, number]} */
export function extent(arrays, margin = 0) {
  let [low, high] = [Infinity, -Infinity];
  for (const array of arrays) {
    for (const value of array)
      if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return [0, 1];
  const spread =
    high - low > 1e-13 * Math.abs(high) ? margin * (high - low) : Math.abs(high) / 10 || 1;
  return [low - spread, high + spread];
}

function trace(context, x, y, place, fresh = true) {
  x.forEach((at, i) => {
    if (Number.isFinite(y[i])) context[fresh ? "moveTo" : "lineTo"](...place(at, y[i]));
    fresh = !Number.isFinite(y[i]);
  });
}

const PAINTERS = {
  line(context, { x, y }, place) {
    trace(context, x, y, place);
    context.stroke();
  },
  band(context, { x, y, top }, place) {
    trace(context, x, y, place);
    trace(context, [...x].reverse(), [...top].reverse(), place, false);
    context.fill();
  },
  bars(context, { x, y, step }, place) {
    x.forEach((at, i) => {
      const [[left, top], [right, bottom]] = [place(at - step / 2, y[i]), place(at + step / 2, 0)];
      context.rect(left, top, Math.max(1, right - left - devicePixelRatio), bottom - top);
    });
    context.fill();
  },
  dots(context, { x, y }, place) {
    x.forEach((at, i) => {
      if (!Number.isFinite(y[i])) return;
      context.beginPath();
      context.arc(...place(at, y[i]), context.lineWidth, 0, 2 * Math.PI);
      context.fill();
    });
  },
};

function paint(plot, layers) {
  const place = (x, y) => [
    plot.valToPos(x, "x", true),
    Math.max(-1e5, Math.min(1e5, plot.valToPos(y, "y", true))),
  ];
  const context = plot.ctx;
  context.save();
  context.beginPath();
  context.rect(plot.bbox.left, plot.bbox.top, plot.bbox.width, plot.bbox.height);
  context.clip();
  for (const layer of layers) {
    context.fillStyle = context.strokeStyle = colour(layer.tone ?? "sample");
    context.globalAlpha = layer.alpha ?? 1;
    context.lineWidth = (layer.width ?? 1.5) * devicePixelRatio;
    context.setLineDash(layer.dash ? [4 * devicePixelRatio, 3 * devicePixelRatio] : []);
    context.lineJoin = "round";
    context.beginPath();
    PAINTERS[layer.kind](context, layer, place);
  }
  context.restore();
}

function tickTexts(ticks, names, room) {
  if (names)
    return ticks
      .map((tick) => [...String(names[tick] ?? "")])
      .map((name) => (name.length > room ? [...name.slice(0, room - 1), "…"] : name).join(""));
  const distinct = (digits) =>
    new Set(ticks.map((tick) => tick?.toPrecision(digits))).size === new Set(ticks).size;
  const digits = [4, 6, 9, 12].find(distinct) ?? 15;
  const short = (tick) => tick.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  return ticks.map((tick) =>
    tick === null
      ? ""
      : tick && (Math.abs(tick) >= 1e6 || Math.abs(tick) < 1e-4)
        ? short(tick)
        : formatted(tick + 0, digits),
  );
}

function powersOfTen(plot, _, low, high) {
  const every = Math.ceil((80 * Math.log10(high / low)) / plot.width);
  const powers = Array.from({ length: 17 }, (_, i) => 10 ** (i * every));
  return powers.filter((power) => low <= power && power <= high);
}

/** With `powers` the values are logarithms, and `spell(value)` writes one that is no number. */
function axis({ label, names, whole, log, powers, spell }, vertical) {
  const font = "12px system-ui, sans-serif";
  const wholeSteps = Array.from(
    { length: 48 },
    (_, i) => [1, 2, 5][i % 3] * 10 ** Math.floor(i / 3),
  );
  return {
    label,
    font,
    labelFont: font,
    labelSize: 18,
    stroke: colour("quiet"),
    grid: { stroke: colour("line"), width: 1 },
    ticks: { show: false },
    space: vertical ? 36 : names ? 44 : spell ? 96 : 64,
    size: vertical
      ? (_, texts) => 14 + 7 * Math.max(2, ...(texts ?? []).map((text) => text.length))
      : 26,
    values: (plot, ticks) =>
      spell || powers
        ? ticks.map(spell ?? ((power) => (power ? `1e${power}` : "1")))
        : tickTexts(
            ticks,
            names,
            vertical ? 12 : Math.max(4, Math.floor(plot.width / ticks.length / 9)),
          ),
    ...((names || whole) && { incrs: wholeSteps }),
    ...(log && { splits: powersOfTen, filter: (_, ticks) => ticks }),
  };
}

function render(figure) {
  const entry = charts.get(figure);
  const { kind, x, y, layers, keys, title, height = 340 } = entry.chart;
  entry.plot?.destroy();
  const holder = element("div", { role: "img", "aria-label": title });
  const legend = keys.map(([tone, text]) =>
    element("span", { class: tone && `key ${tone}` }, text),
  );
  figure.replaceChildren(holder, element("figcaption", {}, ...legend));
  figure.dataset.kind = kind;
  entry.width = figure.clientWidth;
  /** @type {ConstructorParameters<typeof uPlot>[0]} */
  const settings = {
    width: entry.width,
    height: Math.min(height, Math.max(220, 0.75 * entry.width)),
    legend: { show: false },
    cursor: { x: false, y: false, points: { show: false } },
    scales: {
      x: { time: false, distr: x.log ? 3 : 1, range: (_, low, high) => [low, high] },
      y: { range: y.range },
    },
    axes: [axis(x, false), axis(y, true)],
    series: [{}, { paths: () => null, points: { show: false } }],
    hooks: { draw: [(plot) => paint(plot, layers)] },
  };
  entry.plot = new uPlot(settings, [x.range, y.range], holder);
}

const resizing = new ResizeObserver((entries) => {
  const changed = entries
    .map(({ target }) => target)
    .filter((figure) => figure.clientWidth && figure.clientWidth !== charts.get(figure)?.width);
  requestAnimationFrame(() => changed.filter((figure) => charts.has(figure)).forEach(render));
});
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () =>
  charts.forEach((_, figure) => render(figure)),
);

export function showChart(figure, chart) {
  charts.set(figure, { ...charts.get(figure), chart });
  resizing.observe(figure);
  render(figure);
}

export function clearChart(figure) {
  charts.get(figure)?.plot.destroy();
  charts.delete(figure);
  figure.replaceChildren();
}
