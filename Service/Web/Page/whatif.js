// The what-if panel.
import { byId, element, fillRows, fixed, post, signed } from "./common.js";

const QUANTITIES = [
  ["Aperture +x (mm)", 1, result => result.apertureMm?.plus],
  ["Aperture −x (mm)", 1, result => result.apertureMm?.minus],
  ["Tracked +x (mm)", 1, result => result.trackedApertureMm?.plus],
  ["Tracked −x (mm)", 1, result => result.trackedApertureMm?.minus],
  ["Tune νx", 4, result => result.tune?.[0]],
  ["Tune νy", 4, result => result.tune?.[1]],
  ["Chromaticity x", 2, result => result.chromaticity?.[0]],
  ["Chromaticity y", 2, result => result.chromaticity?.[1]],
];

let supplies = new Map();

export function setUpWhatIf(setup) {
  supplies = new Map(setup.supplies.map(supply => [supply.pv, supply]));
  byId("supplies").replaceChildren(...setup.supplies.map(supply => Object.assign(element("option", supply.label), { value: supply.pv })));
}

function addRow() {
  const row = byId("what-if-template").content.firstElementChild.cloneNode(true);
  row.querySelector("[name=supply]").oninput = () => describe(row);
  byId("what-if-rows").append(row);
}

async function describe(row) {
  const pv = () => row.querySelector("[name=supply]").value.trim();
  const supply = supplies.get(pv());
  row.querySelector("[name=value]").required = pv() !== "";
  row.querySelector(".detail").textContent = "";
  if (!supply) return;
  const inputs = await fetch("api/inputs").then(response => response.json()).catch(() => []);
  const value = inputs.find(input => (input.setpointPv ?? input.pv) === supply.pv)?.value;
  if (pv() === supply.pv) row.querySelector(".detail").textContent = `${supply.label}: now ${fixed(value, 3)} ${supply.unit}`;
}

async function compute(event) {
  event.preventDefault();
  const form = new FormData(event.target);
  const values = form.getAll("value");
  const changes = form.getAll("supply").map((pv, i) => [pv.trim(), Number(values[i])]).filter(([pv]) => pv !== "");
  const reply = await post("api/whatif", { settings: Object.fromEntries(changes) }, byId("what-if-reply"));
  byId("what-if-result").hidden = reply === null;
  if (reply === null) return;
  fillRows(byId("what-if-result").tBodies[0], QUANTITIES.map(([name, digits, of]) => {
    const [now, then] = [of(reply.now), of(reply.whatIf)];
    return [name, fixed(now, digits), fixed(then, digits), Number.isFinite(then - now) ? signed(then - now, digits) : "–"];
  }));
}

byId("what-if-add").onclick = addRow;
byId("what-if-form").onsubmit = compute;
addRow();
