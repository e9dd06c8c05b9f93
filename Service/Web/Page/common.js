// Names come from users' files, so text only ever enters the page as text.

export const byId = id => document.getElementById(id);

export const fixed = (value, digits) => value?.toFixed(digits).replace("-", "−") ?? "–";

export function signed(value, digits) {
  const size = Math.abs(value).toFixed(digits);
  return (Number(size) === 0 ? "" : value < 0 ? "−" : "+") + size;
}

export function element(tag, text, severity) {
  const node = document.createElement(tag);
  node.textContent = text;
  if (severity) node.dataset.severity = severity;
  return node;
}

/** Each cell is a text or an element. */
export function fillRows(body, rows) {
  body.replaceChildren(...rows.map(cells => {
    const row = document.createElement("tr");
    row.append(...cells.map(cell => cell instanceof Node ? cell : element("td", cell)));
    return row;
  }));
}

/** Shows progress and any failure in `output`. Resolves to the reply, or to null after a failure. */
export async function post(path, body, output) {
  output.className = "";
  output.textContent = "Working…";
  try {
    const response = await fetch(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
    const reply = await response.json();
    if (!response.ok) throw new Error(reply.error);
    output.textContent = output.title = reply.message ?? "";
    return reply;
  } catch (failure) {
    output.className = "failed";
    output.textContent = output.title = `Failed: ${failure instanceof TypeError ? "the daemon does not answer." : failure.message}`;
    return null;
  }
}
