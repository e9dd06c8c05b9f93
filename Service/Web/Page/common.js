// Names come from users' files, so text only ever enters the page as text.

export const byId = id => document.getElementById(id);

export const fromTemplate = id => byId(id).content.firstElementChild.cloneNode(true);

export function fixed(value, digits) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value).toFixed(digits);
  return value < 0 && Number(size) !== 0 ? `−${size}` : size;
}

export const signed = (value, digits) => (Number(value.toFixed(digits)) > 0 ? "+" : "") + fixed(value, digits);

// Swedish writes dates as ISO 8601 does.
export const dateAndTime = time => new Date(time).toLocaleString("sv");

/** With its date, unless it is today. */
export const clockTime = time => dateAndTime(time).replace(`${dateAndTime(Date.now()).slice(0, 10)} `, "");

export function duration(seconds) {
  if (seconds < 120) return `${Math.max(0, Math.round(seconds))} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Each child is a text or an element. Properties are set as given, except for `severity`, which colours it. */
export function element(tag, children = [], { severity, ...properties } = {}) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...[children].flat().filter(child => child !== null));
  if (severity) node.dataset.severity = severity;
  return node;
}

/** Keeps each number on one line with its unit. */
export const unbroken = text => text.replace(/(?<=\d) (?=%|(h|A|mA|mm|MV|Hz)\b)/g, "\u00a0");

/** Leaves alone what has not changed, so that an operator can select it and copy it. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

const shownData = new WeakMap();

/** Fills `node` with what `build` makes of `data`, unless it already shows that. */
export function render(node, data, build) {
  const key = JSON.stringify(data);
  if (shownData.get(node) === key) return;
  shownData.set(node, key);
  node.replaceChildren(...[build(data)].flat().filter(child => child !== null));
}

const isNumber = cell => typeof cell === "string" && /^[-−+±]?[\d.]*(e[-+]?\d+)?$|^–$/.test(cell);

/** Each cell is a text or a `td`. Columns of numbers are set to the right. */
export function table({ title, headers, rows }) {
  const className = column => headers.length > 0 && rows.every(row => isNumber(row[column])) ? "number" : "";
  const classes = (rows[0] ?? []).map((_, column) => className(column));
  const cell = tag => (content, column) => content instanceof Node ? content : element(tag, content, { className: classes[column] ?? "" });
  return element("table", [
    title ? element("caption", title) : null,
    element("thead", element("tr", headers.map(cell("th")))),
    element("tbody", rows.map(row => element("tr", row.map(cell("td"))))),
  ]);
}

export const findingsTable = findings =>
  table({ headers: [], rows: findings.map(({ word, severity, message }) => [element("td", word, { severity }), message]) });

export const explain = failure => failure instanceof TypeError ? "the daemon does not answer." : failure.message;

/** Resolves to a reply's JSON, or throws the daemon's reason. */
export async function fetchJson(path, options) {
  const response = await fetch(path, options);
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

export function tell(output, text, hasFailed = false) {
  output.className = hasFailed ? "failed" : "";
  output.textContent = text;
}

/** Shows progress and any failure in `output`. Resolves to the reply, or to null after a failure. */
export async function post(path, body, output) {
  tell(output, "Working…");
  try {
    const reply = await fetchJson(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
    tell(output, reply.message ?? "");
    return reply;
  } catch (failure) {
    tell(output, `Failed: ${explain(failure)}`, true);
    return null;
  }
}
