// The physicists' view, apart from its what-if panel.
import { showCharts } from "./charts.js";
import { byId, element, findingsTable, fixed, render, setText, table } from "./common.js";
import { difference } from "./compare.js";

const KINDS = {
  dipole: "Dipoles", quadrupole: "Quadrupoles", skewQuadrupole: "Skew quadrupoles", sextupole: "Sextupoles", multipole: "Multipoles",
  corrector: "Correctors", gap: "Device gaps", phase: "Device phases", bpm: "BPM planes", tuneX: "Tune x", tuneY: "Tune y",
  rfFrequency: "RF frequency", rfVoltage: "RF voltage", beamCurrent: "Beam current", bunchCurrent: "Bunch current", energy: "Energy",
  emittanceY: "Vertical emittance", bunchLengthening: "Bunch lengthening", gasLifetime: "Gas lifetime",
  measuredLifetime: "Measured lifetime",
};

const FORMATS = { json: "AT (JSON)", lte: "elegant", madx: "MAD-X" };

let lines = [];

/** A label, and a download of one ring in each format. */
export const modelLinks = (label, query) => [
  element("span", label),
  ...Object.entries(FORMATS).map(([extension, name]) => element("a", name, { href: `api/model.${extension}${query}`, download: "" })),
];

export function setUpPhysics({ quantities }) {
  const cell = () => element("td", "", { className: "number" });
  lines = quantities.map(quantity => ({ ...quantity, why: element("small"), now: cell(), reference: cell(), change: cell() }));
  byId("numbers").tBodies[0].replaceChildren(...lines.flatMap((line, i) => {
    const name = element("td", [element("a", line.heading, { href: `#shift/${encodeURIComponent(line.key)}` }), line.why]);
    const row = element("tr", [name, line.now, line.reference, line.change]);
    return line.group === lines[i - 1]?.group ? [row] : [element("tr", element("th", line.group, { colSpan: 4 })), row];
  }));
}

export function showPhysics({ charts, tables }) {
  showCharts(byId("charts"), charts);
  render(byId("tables"), tables, () => tables.map(each => element("article", table(each), { className: "panel" })));
}

export function showPhysicsStatus({ numbers, inputs }) {
  if (numbers === null) return;
  numbers.forEach(({ value, reference, behind, severity, why }, i) => {
    const line = lines[i];
    setText(line.now, fixed(value, line.precision));
    setText(line.reference, fixed(reference, line.precision));
    setText(line.change, difference(reference, value, line.precision));
    setText(line.why, why ?? "");
    line.why.dataset.severity = severity ?? "none";
    line.now.classList.toggle("behind", behind);
  });

  render(byId("input-kinds"), inputs.kinds, kinds => table({
    headers: ["Kind", "Usable", "Of"],
    rows: kinds.map(kind => [KINDS[kind.name] ?? kind.name, `${kind.usable}`, `${kind.total}`]),
  }));
  render(byId("input-problems"), [inputs.problems, inputs.problemCount], ([problems, count]) => count === 0 ? null : [
    findingsTable(problems),
    element("p", count > problems.length ? `…and ${count - problems.length} more, which /api/inputs lists.` : []),
  ]);
}

byId("model-live").append(...modelLinks("As it is now:", ""));
byId("model-design").append(...modelLinks("As designed:", "?design"));
