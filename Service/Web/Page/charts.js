// Draws the daemon's charts with plotly.js. The daemon decides what they show; this file, how they look.
import { byId } from "./common.js";

const CONFIG = { displayModeBar: false, doubleClick: "reset", showTips: false };

const charts = new Map();
const waiting = new Set();
const resizes = new ResizeObserver(entries => entries.forEach(entry => schedule(entry.target.id)));
let drawing = false;

export function showCharts(update) {
  for (const [id, chart] of Object.entries(update)) {
    if (!charts.has(id)) resizes.observe(byId(id));
    charts.set(id, chart);
    schedule(id);
  }
}

// One chart at a time, and only its newest form, so that a slow computer never delays an alarm behind them.
async function schedule(id) {
  waiting.add(id);
  if (drawing) return;
  drawing = true;
  for (const next of waiting) {
    await new Promise(resume => requestAnimationFrame(() => setTimeout(resume)));
    waiting.delete(next);
    try {
      await draw(byId(next), charts.get(next));
    } catch (failure) {
      // Better no chart than an old one that passes for new.
      Plotly.purge(byId(next));
      reportError(failure);
    }
  }
  drawing = false;
}

const style = () => getComputedStyle(document.documentElement);
const colour = name => style().getPropertyValue(`--${name}`);

// Plotly reads a few HTML tags in its texts.
const plain = text => (text ?? "").replaceAll("&", "&amp;").replaceAll("<", "&lt;");

// Plotly has no time zones, so times are shifted to read as local ones.
const localTime = ms => ms === null ? null : new Date(ms - 60000 * new Date(ms).getTimezoneOffset()).toISOString().slice(0, -1);

function draw(figure, chart) {
  const rem = parseFloat(style().fontSize);
  const axis = (label, range) => ({
    title: { text: plain(label), standoff: 0.3 * rem },
    ...(range ? { range, autorange: false } : { autorange: true }),
    automargin: true,
    gridcolor: colour("rule"),
    zeroline: false,
    visible: label !== "",
    exponentformat: "power",
    nticks: 7,
  });
  const time = { type: "date", tickangle: 0, nticks: 5 };
  figure.classList.toggle("live", !chart.timeAxis);
  return Plotly.react(figure, chart.traces.map(trace => toPlotly(trace, chart, rem)), {
    width: figure.clientWidth,
    height: figure.clientHeight,
    title: { text: `<b>${plain(chart.title)}</b>`, x: 0.02, y: 1, yanchor: "top", pad: { t: 0.6 * rem }, font: { size: 1.1 * rem } },
    font: { family: style().fontFamily, size: 0.9 * rem, color: colour("quiet") },
    paper_bgcolor: colour("card"),
    plot_bgcolor: colour("card"),
    margin: { t: 5 * rem, r: rem, b: 3 * rem, l: 4 * rem },
    xaxis: chart.timeAxis ? { ...axis(chart.xLabel, chart.xRange?.map(localTime)), ...time } : axis(chart.xLabel, chart.xRange),
    yaxis: axis(chart.yLabel, chart.yRange),
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemwidth: 30, bgcolor: "transparent", font: { size: 0.8 * rem } },
    annotations: chart.note ? [note(chart.note, rem)] : [],
    uirevision: figure.id,
  }, CONFIG);
}

function note(text, rem) {
  const lines = text.match(/\S.{0,36}(?=\s|$)|\S+/g).map(plain);
  return { text: lines.join("<br>"), xref: "paper", yref: "paper", x: 0.5, y: 0.5, showarrow: false, bgcolor: colour("card"), font: { size: 1.1 * rem, color: colour("plain") } };
}

function toPlotly(trace, chart, rem) {
  const ink = colour(trace.ink);
  const lines = !["markers", "crosses", "dots"].includes(trace.mark);
  return {
    x: chart.timeAxis ? trace.x.map(localTime) : trace.x,
    y: trace.y,
    name: plain(trace.label),
    showlegend: trace.label !== null,
    hoverinfo: trace.mark === "dots" ? "skip" : "x+y",
    mode: trace.mark === "lineAndMarkers" ? "lines+markers" : lines ? "lines" : "markers",
    line: { color: ink, width: rem * (trace.mark === "thinLine" ? 0.07 : 0.15), dash: trace.mark === "dashed" ? "dot" : "solid" },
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
