// The banner, the four answers and their tiles.
import { byId, clockTime, dateAndTime, duration, element, findingsTable, fromTemplate, render, setText, unbroken } from "./common.js";
import { changesList } from "./compare.js";

const QUESTIONS = ["sound", "meaning", "changed", "action"];

// Ages count on from the daemon's figure, since this computer's clock may differ from its.
let computedAt = null;
let replayTime = null;
let isReplay = false;

export function setUpStatus({ site, replay, lacks }) {
  isReplay = replay;
  byId("site").textContent = site;
  byId("replay").hidden = !replay;
  byId("lacks").replaceChildren(...lacks.map(line => element("li", line)));
}

export function showStatus(status) {
  replayTime = isReplay && status.seq !== null ? dateAndTime(status.time) : null;
  computedAt = status.ageS === null ? null : performance.now() - 1000 * status.ageS;
  showVerdict(status, status.stale);
  showAge();
  byId("beam").hidden = status.current === null;
  setText(byId("current"), status.current ?? "");
  for (const section of ["ring", "beam"]) {
    render(byId(`${section}-tiles`), status.tiles.filter(tile => tile.section === section), tiles => tiles.map(buildTile));
  }

  byId("take-reference").dataset.warning = status.markWarning ?? "";
  showChanges(status);
  showFindings(status.findings);
  const { usable, total, problemCount, severity } = status.inputs;
  const problems = ["no problems", "1 problem"][problemCount] ?? `${problemCount} problems`;
  byId("input-summary").dataset.severity = severity;
  setText(byId("input-summary"), `Inputs: ${usable} of ${total} usable, ${problems}`);
}

export function showDisconnected() {
  const message = "No connection to the daemon: nothing here is current. Trying again every second.";
  const answers = {
    sound: "Not known: aia does not answer.",
    meaning: "Not known.",
    changed: "Not known.",
    action: "Go by the beam itself, and tell whoever looks after aia.",
    guidance: "",
  };
  showVerdict({ severity: "invalid", word: "STALE", message, answers }, true);
}

export function showAge() {
  const age = computedAt === null ? "no result yet" : `result is ${duration((performance.now() - computedAt) / 1000)} old`;
  setText(byId("age"), replayTime ?? age);
}

function showVerdict({ severity, word, message, answers }, isStale) {
  byId("banner").dataset.severity = severity;
  byId("sound").dataset.severity = severity;
  setText(byId("state"), word);
  setText(byId("message"), unbroken(message));
  for (const question of QUESTIONS) setText(byId(question).querySelector("p"), unbroken(answers[question]));
  setText(byId("guidance"), answers.guidance);
  document.body.classList.toggle("stale", isStale);
  document.title = `${word} · ${byId("site").textContent} · aia`;
}

function buildTile({ id, title, value, unit, severity, word, why, details, gauge }) {
  const tile = Object.assign(fromTemplate("tile-template"), { id });
  const part = name => tile.querySelector(name);
  tile.dataset.severity = severity;
  tile.classList.toggle("large", gauge !== null);
  const texts = { title, cue: word, value, unit, why, lines: details.join("\n") };
  for (const [name, text] of Object.entries(texts)) part(`.${name}`).textContent = unbroken(text);
  part(".gauge").hidden = gauge === null;
  if (gauge === null) return tile;

  const fullScale = 1.15 * Math.max(...Object.values(gauge), 1e-9);
  const share = level => `${100 * (level ?? 0) / fullScale}%`;
  part(".fill").style.width = share(gauge.fill);
  for (const name of ["reference", "minor", "major"]) {
    part(`.tick.${name}`).hidden = gauge[name] === null;
    part(`.tick.${name}`).style.left = share(gauge[name]);
  }

  return tile;
}

// The banner has room for the gravest few.
function showFindings(findings) {
  byId("findings").hidden = findings.length < 2;
  setText(byId("findings").querySelector("summary"), `All ${findings.length} findings`);
  render(byId("findings").querySelector("div"), findings, findingsTable);
}

function showChanges({ reference, changes, changesAreBehind }) {
  const origin = reference?.marked ? "marked" : "the first good result";
  const note = reference?.note ? `, during ${reference.note}` : "";
  setText(byId("since"), reference ? `Since the reference of ${clockTime(reference.time).slice(0, -3)}: ${origin}${note}.` : "");
  const isOpen = byId("changes").querySelector("details")?.open ?? false;
  render(byId("changes"), changes, () => changes && changesList(changes, isOpen));
  byId("changes").classList.toggle("behind", changesAreBehind);
}
