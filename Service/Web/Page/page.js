// Keeps the stream of updates open for the view that is shown, and hands each to the part of the page that shows it.
import { showAdvice } from "./advice.js";
import { byId } from "./common.js";
import { setUpComparisons } from "./compare.js";
import { setUpControls } from "./controls.js";
import { setUpHistory, showHistory } from "./history.js";
import { setUpPhysics, showPhysics, showPhysicsStatus } from "./physics.js";
import { setUpStatus, showAge, showDisconnected, showStatus } from "./status.js";
import { dateWhatIf, setUpWhatIf } from "./whatif.js";

// The daemon speaks every second. One that is frozen, or behind a cut cable, never closes the stream.
const SILENCE_MS = 5000;
const RETRY_MS = 1000;

let stream, build;
let heardAt = performance.now();

/** The address ends in #physics, #shift, or #shift/KEY for the trend of one quantity. */
function place() {
  const [name, key = ""] = location.hash.slice(1).split("/");
  return { view: name === "physics" ? "physics" : "shift", trend: decodeURIComponent(key) };
}

function navigate() {
  for (const view of ["shift", "physics"]) {
    byId(`${view}-view`).hidden = view !== place().view;
    byId(`to-${view}`).ariaCurrent = view === place().view ? "page" : null;
  }

  connect();
}

function connect() {
  stream?.close();
  heardAt = performance.now();
  stream = new EventSource(`page/events?${new URLSearchParams({ hours: byId("hours").value, ...place() })}`);
  stream.onerror = lose;
  on("setup", setUp);
  on("status", showStatus, showAdvice, showPhysicsStatus, dateWhatIf);
  on("history", showHistory);
  on("physics", showPhysics);
}

function on(name, ...parts) {
  stream.addEventListener(name, event => {
    heardAt = performance.now();
    const data = JSON.parse(event.data);
    for (const show of parts) show(data);
  });
}

function setUp(setup) {
  // A wall display stays open through an upgrade of the daemon.
  build ??= setup.build;
  if (build !== setup.build) location.reload();
  for (const part of [setUpComparisons, setUpStatus, setUpControls, setUpWhatIf, setUpPhysics]) part(setup);
  setUpHistory(setup, place().trend);
}

function lose() {
  stream.close();
  showDisconnected();
}

function watch() {
  if (stream.readyState === EventSource.CLOSED) connect();
  else if (performance.now() - heardAt > SILENCE_MS) lose();
  showAge();
}

const hours = new URLSearchParams(location.search).get("hours");
if ([...byId("hours").options].some(option => option.value === hours)) byId("hours").value = hours;
byId("hours").onchange = connect;
byId("trended").onchange = event => location.assign(`#shift/${encodeURIComponent(event.target.value)}`);
addEventListener("hashchange", () => {
  navigate();
  if (place().trend !== "") byId("trends").scrollIntoView({ block: "nearest" });
});
navigate();
setInterval(watch, RETRY_MS);
