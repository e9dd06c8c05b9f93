// The head of the page, and the health of the inputs.
import { byId, element, fillRows, fixed, signed } from "./common.js";

const CUES = { none: "OK", minor: "MINOR", major: "MAJOR", invalid: "INVALID" };

const HALF_DAY_MS = 12 * 3600 * 1000;

const KINDS = {
  dipole: "Dipoles", quadrupole: "Quadrupoles", skewQuadrupole: "Skew quadrupoles", sextupole: "Sextupoles", multipole: "Multipoles", corrector: "Correctors",
  bpm: "BPM planes", tuneX: "Tune x", tuneY: "Tune y", rfFrequency: "RF frequency", beamCurrent: "Beam current", energy: "Energy",
};

// Ages count on from the daemon's figure, since this computer's clock may differ from its.
let computedAt = null;
let replayTime = null;
let isReplay = false;

for (const side of ["plus", "minus"]) byId(side).append(byId("aperture-template").content.cloneNode(true));

export function setUpStatus({ site, replay }) {
  byId("site").textContent = site;
  byId("replay").hidden = !(isReplay = replay);
}

export function showStatus(status) {
  replayTime = isReplay && status.seq !== null ? dateAndTime(status.time) : null;
  computedAt = status.ageS === null ? null : performance.now() - 1000 * status.ageS;
  const headline = { OK: "OK", WARNING: "MINOR", ALARM: "MAJOR", STALE: "STALE" }[status.status] ?? `INVALID: ${status.status.replace("_", " ")}`;
  showBanner(status.severity, headline, status.message, status.stale);
  document.body.classList.toggle("invalid", status.severity === "invalid");
  showAge();
  showAperture(byId("plus"), status.aperture.plus, status.trackingIsCurrent);
  showAperture(byId("minus"), status.aperture.minus, status.trackingIsCurrent);
  showTunes(status);
  byId("take-reference").dataset.warning = status.markWarning ?? "";
  showChanges(status);
  showInputs(status.inputs);
}

export function showDisconnected() {
  showBanner("invalid", "STALE", "No connection to the daemon: nothing here is current. Trying again every second.", true);
}

export function showAge() {
  byId("age").textContent = replayTime ?? (computedAt === null ? "no result yet" : `result is ${duration((performance.now() - computedAt) / 1000)} old`);
}

// Swedish writes dates as ISO 8601 does.
const dateAndTime = time => new Date(time).toLocaleString("sv");

function duration(seconds) {
  if (seconds < 120) return `${Math.max(0, Math.floor(seconds))} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function showBanner(severity, headline, message, stale) {
  byId("banner").dataset.severity = severity;
  if (byId("state").textContent !== headline) byId("state").textContent = headline;
  byId("message").textContent = byId("message").title = message;
  document.body.classList.toggle("stale", stale);
  document.title = `${headline} · ${byId("site").textContent} · aia`;
}

function showAperture(tile, side, trackingIsCurrent) {
  const part = name => tile.querySelector(name);
  tile.dataset.severity = side.severity;
  part(".value").textContent = fixed(side.mm, 1);
  part(".cue").textContent = CUES[side.severity];

  const fullScale = 1.15 * Math.max(side.referenceMm ?? 0, side.mm ?? 0, side.minorMm ?? 0, 1e-9);
  const share = mm => `${100 * (mm ?? 0) / fullScale}%`;
  part(".fill").style.width = share(side.mm);
  const marks = { reference: side.referenceMm, minor: side.minorMm, major: side.majorMm };
  for (const [name, mm] of Object.entries(marks)) {
    part(`.tick.${name}`).hidden = mm === null;
    part(`.tick.${name}`).style.left = share(mm);
  }

  part(".limits").textContent = `Reference ${fixed(side.referenceMm, 1)} · minor ${fixed(side.minorMm, 1)} · major ${fixed(side.majorMm, 1)}`;
  part(".tracked").textContent = side.trackedMm === null ? "Not tracked" : `Tracked ${fixed(side.trackedMm, 1)} mm${trackingIsCurrent ? "" : " (updating)"}`;
}

function showTunes(status) {
  byId("tunes").dataset.severity = status.tuneSeverity;
  ["x", "y"].forEach((plane, i) => {
    const [tune, reference] = [status.tune?.[i], status.referenceTune?.[i]];
    const shift = tune === undefined || reference === undefined ? "" : `Shift ${signed(tune - reference, 4)} · `;
    byId(`tune-${plane}`).textContent = fixed(tune, 4);
    byId(`tune-${plane}-detail`).textContent = `${shift}chromaticity ${fixed(status.chromaticity?.[i], 2)}`;
  });
  byId("resonance").textContent = status.nearestResonance ? `Nearest line: ${status.nearestResonance.line}, at ${fixed(status.nearestResonance.distance, 4)}` : "";
}

function showChanges(status) {
  const { reference, changes, changeCount } = status;
  byId("since").textContent = reference ? `since ${reference.marked ? "the reference" : "the first result"}, ${dateAndTime(reference.time).slice(Date.now() - new Date(reference.time) < HALF_DAY_MS ? 11 : 0, -3)}` : "";
  const items = (changes ?? []).map(describeChange);
  if (changeCount > items.length) items.push(element("li", `…and ${changeCount - items.length} more`));
  if (status.inputs.severity === "invalid") items.unshift(element("li", "Not fully known: inputs are missing."));
  else if (changes?.length === 0) items.push(element("li", "No setting has moved."));

  // Left alone while it says the same, so that an operator can scroll it and copy from it.
  if (byId("changes").textContent !== items.map(item => item.textContent).join("")) byId("changes").replaceChildren(...items);
}

function describeChange({ label, pv, unit, from, to, apertureChange, tuneChange }) {
  const aperture = apertureChange === null ? "unknown" : `${signed(100 * apertureChange, 0)} %`;
  const effect = tuneChange ? `aperture ${aperture}, tunes ${tuneChange.map(shift => signed(shift, 4)).join(" / ")}` : apertureChange === null ? "effect unknown" : "the ring holds no beam";
  const item = element("li", "");
  item.append(element("b", label), ` ${fixed(from, 2)} → ${fixed(to, 2)} ${unit}`, element("small", `${effect} · ${pv}`));
  return item;
}

function showInputs(inputs) {
  const count = inputs.problemCount;
  byId("input-summary").dataset.severity = inputs.severity;
  byId("input-summary").textContent = `Inputs: ${inputs.usable} of ${inputs.total} usable, ${count === 0 ? "no problems" : count === 1 ? "1 problem" : `${count} problems`}`;
  fillRows(byId("input-kinds"), inputs.kinds.map(kind => [KINDS[kind.name] ?? kind.name, element("td", kind.usable, kind.usable === kind.total ? "none" : "minor"), kind.total]));

  const rows = inputs.problems.map(problem => [element("td", CUES[problem.severity], problem.severity), problem.message]);
  if (count > rows.length) rows.push(["", `…and ${count - rows.length} more`]);
  byId("input-problems").hidden = count === 0;
  fillRows(byId("input-problems").tBodies[0], rows);
}
