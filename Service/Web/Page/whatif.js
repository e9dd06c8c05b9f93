// The what-if panel.
import { byId, clockTime, element, fetchJson, fixed, fromTemplate, post, setText, tell } from "./common.js";
import { numbersTable } from "./compare.js";

let settings = new Map();

// The time of the result that the answer started from, and of the newest.
let startedFrom = null;
let newest = null;

export function setUpWhatIf(setup) {
  settings = new Map(setup.settings.map(setting => [setting.pv, setting]));
  byId("supplies").replaceChildren(...setup.settings.map(setting => new Option(setting.label, setting.pv)));
}

export function dateWhatIf(status) {
  newest = status.time;
  mark();
}

function mark() {
  const isOutdated = startedFrom !== null && Date.parse(newest) > Date.parse(startedFrom);
  byId("what-if").classList.toggle("outdated", isOutdated);
  byId("what-if-outdated").hidden = !isOutdated;
  if (isOutdated) setText(byId("what-if-outdated"), `Out of date: its “now” is the machine of ${clockTime(startedFrom)}.`);
}

function addRow() {
  const row = fromTemplate("what-if-template");
  row.querySelector("[name=supply]").oninput = () => describe(row);
  byId("what-if-rows").append(row);
}

async function describe(row) {
  const pv = () => row.querySelector("[name=supply]").value.trim();
  const setting = settings.get(pv());
  row.querySelector("[name=value]").required = pv() !== "";
  row.querySelector(".detail").textContent = "";
  if (!setting) return;
  const inputs = await fetchJson("api/inputs").catch(() => []);
  const value = inputs.find(input => (input.setpointPv ?? input.pv) === setting.pv)?.value;
  if (pv() === setting.pv) row.querySelector(".detail").textContent = `${setting.label}: now ${fixed(value, 3)} ${setting.unit}`;
}

async function compute(event) {
  event.preventDefault();
  const form = new FormData(event.target);
  const values = form.getAll("value");
  const changes = form.getAll("supply").map((name, i) => [name.trim(), values[i].trim()]).filter(([name]) => name !== "");
  const reply = await post("api/whatif", { settings: Object.fromEntries(changes) }, byId("what-if-reply"));
  startedFrom = reply?.now.time ?? null;
  mark();
  byId("what-if-result").replaceChildren();
  if (reply === null) return;

  const { status, message, quantities } = reply.whatIf;
  tell(byId("what-if-reply"), "");
  byId("what-if-result").append(
    element("p", `It would be ${status.replace("_", " ")}: ${message}.`, { className: "verdict" }),
    numbersTable(null, ["Now", reply.now.quantities], ["What if", quantities]));
}

byId("what-if-add").onclick = addRow;
byId("what-if-form").onsubmit = compute;
addRow();
