// The trends, the event list, and one moment of the past.
import { showCharts } from "./charts.js";
import { byId, clockTime, dateAndTime, duration, element, explain, fetchJson, render, setText, tell } from "./common.js";
import { changesList, numbersTable } from "./compare.js";
import { modelLinks } from "./physics.js";
import { saveCsv } from "./save.js";

let events = [];
let hasJournal = false;
let asking = new AbortController();

const wordOf = status => status.replace("_", " ");

export function setUpHistory(setup, trended) {
  ({ hasJournal } = setup);
  const { quantities } = setup;
  const options = group => quantities.filter(quantity => quantity.group === group).map(({ heading, key }) => new Option(heading, key));
  const groups = [...new Set(quantities.map(quantity => quantity.group))].map(label => element("optgroup", options(label), { label }));
  render(byId("trended"), quantities, () => [new Option("Tunes", ""), ...groups]);
  byId("trended").value = quantities.some(quantity => quantity.key === trended) ? trended : "";
}

export function showHistory(history) {
  ({ events } = history);
  const bands = events.map(event => ({ from: Date.parse(event.start), to: Date.parse(event.start) + 1000 * event.seconds, event }));
  const onPick = hasJournal ? (time, band) => showMoment(band?.event.worstTime ?? new Date(time).toISOString()) : null;
  showCharts(byId("trends"), history.charts.map(chart => ({ ...chart, bands, onPick })));
  setText(byId("event-note"), history.note === null ? (events.length === 0 ? "No events." : "") : `Note: ${history.note}.`);
  render(byId("events"), events, () => events.map(describe));
}

// A cause is an input with its PV in brackets and its move, then a colon and its effect.
const inputOf = cause => cause.slice(0, cause.lastIndexOf(": ")).replace(/(?<=\)) \S+ -> .*$/, "");

function describe(event) {
  const length = `${event.cutOff ? "at least " : ""}${duration(event.seconds)}${event.end === null ? " so far" : ""}`;
  const button = element("button", [
    element("span", [clockTime(event.start), element("small", length)]),
    element("b", wordOf(event.status), { severity: event.colour }),
    element("span", [event.message, event.cause === null ? null : element("small", `Most to blame: ${inputOf(event.cause)}`)]),
  ], { onclick: () => showMoment(event.worstTime) });
  return element("li", button);
}

async function showMoment(time) {
  asking.abort();
  asking = new AbortController();
  const { signal } = asking;
  const query = `?time=${encodeURIComponent(time)}`;
  byId("moment").hidden = false;
  byId("moment-title").textContent = `Looking back: ${dateAndTime(time)}`;
  byId("moment-body").replaceChildren();
  tell(byId("moment-reply"), "Working…");
  byId("moment").scrollIntoView({ block: "nearest" });
  try {
    byId("moment-body").replaceChildren(...momentParts(await fetchJson(`api/moment${query}`, { signal }), query));
    tell(byId("moment-reply"), "");
    byId("moment").scrollIntoView();
  } catch (failure) {
    if (!signal.aborted) tell(byId("moment-reply"), `Nothing to show: ${explain(failure)}`, true);
  }
}

function momentParts({ status, colour, message, quantities, reference, changesInWords: changes }, query) {
  const heading = reference ? `Against the reference of ${dateAndTime(reference.time)}` : "There was no reference";
  const nothing = changes === null ? "Not known." : changes.items.length === 0 ? "No setting had moved." : "";
  const list = changes && changesList(changes, true);
  return [
    element("p", [element("b", wordOf(status), { severity: colour }), ` ${message}`], { className: "verdict" }),
    element("div", [
      element("div", [element("h3", "What had changed"), element("p", nothing), list], { className: "stack" }),
      numbersTable(heading, ["Reference", reference?.quantities], ["Then", quantities]),
    ], { className: "columns" }),
    element("p", colour === "invalid" ? [] : modelLinks("The ring at that moment:", query), { className: "row" }),
  ];
}

byId("moment-close").onclick = () => {
  asking.abort();
  byId("moment").hidden = true;
};
byId("save-events").onclick = () => saveCsv("events", [
  ["start", "end", "seconds", "status", "loss_percent", "cause", "message"],
  ...events.map(event => [event.start, event.end, event.seconds, event.status, event.lossPercent, event.cause, event.message]),
]);
