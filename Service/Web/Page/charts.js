// Draws the daemon's charts with plotly.js. The daemon decides what they show; this file, how they look.
import { byId, fromTemplate, setText } from "./common.js";
import { provenance, save, saveCsv } from "./save.js";

const CONFIG = { displayModeBar: false, doubleClick: "reset", showTips: false };

// An event of a few seconds is a thin line, so a click this near to it counts.
const NEAR_PX = 12;

// A finger that drags across a chart means to scroll the page.
const isTouch = matchMedia("(pointer: coarse)").matches;

const charts = new Map();
const waiting = new Set();
const inSight = new Set();
const resizes = new ResizeObserver(entries => entries.forEach(entry => schedule(entry.target)));
const sightings = new IntersectionObserver(entries => entries.forEach(({ target, isIntersecting }) => {
  if (isIntersecting) inSight.add(target);
  else inSight.delete(target);
  if (isIntersecting) schedule(target);
}), { rootMargin: "200px" });
let drawing = false;

/** A chart of times may also have `bands`, each `from` one time `to` another for an `event`, and `onPick(time, band)` for a click. */
export function showCharts(container, update) {
  for (const chart of update) {
    const figure = byId(chart.id) ?? addFigure(container, chart.id);
    const plot = figure.querySelector(".plot");
    setText(figure.querySelector(".help"), chart.help);
    charts.set(plot, chart);
    schedule(plot);
  }
}

function addFigure(container, id) {
  const figure = container.appendChild(Object.assign(fromTemplate("figure-template"), { id }));
  const plot = figure.querySelector(".plot");
  figure.querySelector(".png").onclick = () => savePicture(plot);
  figure.querySelector(".csv").onclick = () => saveData(charts.get(plot));
  plot.addEventListener("click", event => pick(plot, event));
  resizes.observe(plot);
  sightings.observe(plot);
  return figure;
}

// One chart at a time, only in sight and only in its newest form, so that a slow computer never delays an alarm behind them.
async function schedule(plot) {
  waiting.add(plot);
  if (drawing) return;
  drawing = true;
  for (const next of waiting) {
    await new Promise(resume => requestAnimationFrame(() => setTimeout(resume)));
    waiting.delete(next);
    try {
      if (inSight.has(next) && next.clientWidth > 0) await Plotly.react(next, { ...describe(charts.get(next), next), config: CONFIG });
    } catch (failure) {
      // Better no chart than an old one that passes for new.
      Plotly.purge(next);
      reportError(failure);
    }
  }
  drawing = false;
}

function pick(plot, { clientX, clientY }) {
  const { onPick, bands, xRange } = charts.get(plot);
  const area = plot.querySelector(".nsewdrag")?.getBoundingClientRect();
  if (!onPick || !area || clientX < area.left || clientX > area.right || clientY < area.top || clientY > area.bottom) return;
  const msPerPx = (xRange[1] - xRange[0]) / area.width;
  const time = xRange[0] + msPerPx * (clientX - area.left);
  const distance = band => Math.max(0, band.from - time, time - band.to) / msPerPx;
  const [nearest] = bands.filter(band => distance(band) <= NEAR_PX).sort((one, other) => distance(one) - distance(other));
  onPick(time, nearest);
}

/** At one size whatever the screen, with any zoom kept. */
async function savePicture(plot) {
  const chart = charts.get(plot);
  const { data, layout } = describe(chart, plot);
  for (const name of ["xaxis", "yaxis"]) {
    if (plot.layout?.[name].autorange === false) Object.assign(layout[name], { range: plot.layout[name].range, autorange: false });
  }

  layout.title.text += `  ${plain(provenance())}`;
  save(chart.id, "png", await Plotly.toImage({ data, layout }, { format: "png", width: 1000, height: 600, scale: 1.5 }));
}

/** A row for each point. Times are in UTC. */
function saveData({ id, title, xLabel, yLabel, timeAxis, colours, traces }) {
  const rows = traces.flatMap(({ label, x, y, shade }) => x
    .map((at, i) => [label ?? title, timeAxis && at !== null ? new Date(at).toISOString() : at, y[i], ...colours ? [shade?.[i]] : []])
    .filter(([, at]) => at !== null));
  saveCsv(id, [["Curve", timeAxis ? "Time" : xLabel, yLabel, ...colours ? [colours.label] : []], ...rows]);
}

const style = () => getComputedStyle(document.documentElement);
const colour = name => style().getPropertyValue(`--${name}`);

// Plotly reads a few HTML tags in its texts.
const plain = text => (text ?? "").replaceAll("&", "&amp;").replaceAll("<", "&lt;");

// Plotly has no time zones, so times are shifted to read as local ones.
const localTime = ms => ms === null ? null : new Date(ms - 60000 * new Date(ms).getTimezoneOffset()).toISOString().slice(0, -1);

function describe(chart, plot) {
  const rem = parseFloat(style().fontSize);
  const axis = (label, range) => ({
    title: { text: plain(label), standoff: 0.3 * rem },
    ...(range ? { range: [...range], autorange: false } : { autorange: true }),
    automargin: true,
    gridcolor: colour("rule"),
    zeroline: false,
    visible: label !== "",
    exponentformat: "power",
    nticks: 7,
  });
  const time = { type: "date", tickangle: 0, nticks: 5 };
  const layout = {
    width: plot.clientWidth,
    height: plot.clientHeight,
    title: { text: `<b>${plain(chart.title)}</b>`, x: 0.02, y: 1, yanchor: "top", pad: { t: 0.6 * rem }, font: { size: 1.1 * rem } },
    font: { family: style().fontFamily, size: 0.9 * rem, color: colour("quiet") },
    paper_bgcolor: colour("card"),
    plot_bgcolor: colour("card"),
    margin: { t: (chart.timeAxis ? 4 : 5.5) * rem, r: rem, b: 3 * rem, l: 4 * rem },
    xaxis: chart.timeAxis ? { ...axis("", chart.xRange?.map(localTime)), ...time, visible: true } : axis(chart.xLabel, chart.xRange),
    yaxis: axis(chart.yLabel, chart.yRange),
    dragmode: chart.timeAxis || isTouch ? false : "zoom",
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemwidth: 30, bgcolor: "transparent", font: { size: 0.8 * rem } },
    annotations: chart.note ? [note(chart.note, rem)] : [],
    shapes: (chart.bands ?? []).map(band),
    uirevision: chart.id,
  };
  return { data: chart.traces.map(trace => toPlotly(trace, chart, rem)), layout };
}

function band({ from, to, event }) {
  const ink = colour(event.colour);
  const place = { xref: "x", yref: "paper", x0: localTime(from), x1: localTime(to), y0: 0, y1: 1 };
  return { type: "rect", ...place, layer: "below", fillcolor: ink, opacity: 0.35, line: { color: ink, width: 2 } };
}

function note(text, rem) {
  const lines = text.match(/\S.{0,36}(?=\s|$)|\S+/g).map(plain);
  const place = { xref: "paper", yref: "paper", x: 0.5, y: 0.5, showarrow: false };
  return { text: lines.join("<br>"), ...place, bgcolor: colour("card"), font: { size: 1.1 * rem, color: colour("plain") } };
}

function toPlotly(trace, chart, rem) {
  const ink = colour(trace.ink);
  const lines = !["markers", "crosses", "dots"].includes(trace.mark);

  // Other guides are grey and dotted too.
  const dash = trace.label === "Reference" ? "dash" : trace.mark === "dashed" ? "dot" : "solid";
  return {
    x: chart.timeAxis ? trace.x.map(localTime) : trace.x,
    y: trace.y,
    name: plain(trace.label),
    showlegend: trace.label !== null,
    hoverinfo: trace.mark === "dots" ? "skip" : "x+y",
    mode: trace.mark === "lineAndMarkers" ? "lines+markers" : lines ? "lines" : "markers",
    line: { color: ink, width: rem * (trace.mark === "thinLine" ? 0.07 : 0.15), dash },
    marker: {
      color: ink,
      size: rem * ({ dots: 0.16, crosses: 0.8 }[trace.mark] ?? 0.35),
      symbol: trace.mark === "crosses" ? "x" : "circle",
      line: { width: 0 },
      ...(trace.shade && chart.colours && shading(trace.shade, chart.colours, rem)),
    },
    ...(trace.error && { error_y: { array: trace.error, color: ink, thickness: 1, width: 0 } }),
  };
}

function shading(values, { label, range }, rem) {
  return {
    color: values,
    colorscale: [[0, "#3b5bb5"], [0.35, "#21918c"], [0.7, "#5ec962"], [1, "#fde725"]],
    cmin: range[0],
    cmax: range[1],
    colorbar: { title: { text: plain(label), side: "right", font: { size: 0.8 * rem } }, thickness: 0.5 * rem, outlinewidth: 0, xpad: 0 },
  };
}
