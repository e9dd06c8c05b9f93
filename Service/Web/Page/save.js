// Files for the logbook.
import { byId, dateAndTime, element } from "./common.js";

/** Says where and when a file comes from. */
export const provenance = () => `${byId("site").textContent}, ${dateAndTime(Date.now())}, ${byId("state").textContent}`;

export function save(name, extension, url) {
  const stamp = dateAndTime(Date.now()).replace(/\D/g, "");
  element("a", [], { href: url, download: `aia-${name}-${stamp.slice(0, 8)}-${stamp.slice(8)}.${extension}` }).click();
}

// A spreadsheet runs a text that begins with one of these as a formula, unless an apostrophe stands before it.
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${(/^\s*[=+\-@]|^[\t\r\n]/.test(value) ? `'${value}` : value).replaceAll('"', '""')}"`;
}

/** The byte order mark tells Excel that it is UTF-8. */
export function saveCsv(name, rows) {
  const text = `\ufeff${rows.map(row => `${row.map(csvCell).join(",")}\r\n`).join("")}`;
  const url = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  save(name, "csv", url);
  setTimeout(() => URL.revokeObjectURL(url), 60000);
}
