// Keeps the stream of updates open, and hands each to the part of the page that shows it.
import { showCharts } from "./charts.js";
import { byId } from "./common.js";
import { setUpControls } from "./controls.js";
import { setUpStatus, showAge, showDisconnected, showStatus } from "./status.js";
import { setUpWhatIf } from "./whatif.js";

// The daemon speaks every second. One that is frozen, or behind a cut cable, never closes the stream.
const SILENCE_MS = 5000;
const RETRY_MS = 1000;

let stream, build;
let heardAt = performance.now();

function connect() {
  stream?.close();
  heardAt = performance.now();
  stream = new EventSource(`page/events?hours=${byId("hours").value}`);
  stream.onerror = lose;
  on("setup", setUp);
  on("charts", showCharts);
  on("status", showStatus);
}

function on(name, show) {
  stream.addEventListener(name, event => {
    heardAt = performance.now();
    show(JSON.parse(event.data));
  });
}

function setUp(setup) {
  // A wall display stays open through an upgrade of the daemon.
  if ((build ??= setup.build) !== setup.build) location.reload();
  setUpStatus(setup);
  setUpControls(setup);
  setUpWhatIf(setup);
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
connect();
setInterval(watch, RETRY_MS);
