// Two states side by side, and the settings that moved between them.
import { element, fixed, signed, table, unbroken } from "./common.js";

const CHANGES_AT_FIRST = 4;
const ALONE = "Each effect below is of that one input alone, so they need not add up.";

let quantities = [];

export function setUpComparisons(setup) {
  ({ quantities } = setup);
}

export const difference = (before, after, precision) => before === null || after === null ? "–" : signed(after - before, precision);

/** Each side maps keys to values. It lists the headlines, and on request whatever else differs. */
export function numbersTable(title, [beforeName, before], [afterName, after]) {
  const headers = ["", beforeName, afterName, "Change"];
  const [headlines, others] = [[], []];
  for (const { key, heading, precision, headline } of quantities) {
    const [first, second] = [before?.[key] ?? null, after?.[key] ?? null];
    const row = [heading, fixed(first, precision), fixed(second, precision), difference(first, second, precision)];
    if (headline && (first ?? second) !== null) headlines.push(row);
    else if (first !== null && second !== null && row[1] !== row[2]) others.push(row);
  }

  const rest = element("details", [element("summary", `${others.length} more that differ`), table({ headers, rows: others })]);
  return element("div", [table({ title, headers, rows: headlines }), others.length === 0 ? null : rest], { className: "stack" });
}

export function changesList({ items, joint, unexplained }, isOpen) {
  const line = (name, rest, small) => element("li", [element("b", name), unbroken(rest), element("small", unbroken(small))]);
  const lines = items.map(change => line(change.label, ` ${change.move}`, `Alone: ${change.effect}\n${change.pv}`));
  const rest = lines.splice(CHANGES_AT_FIRST);
  const summary = element("summary", `${rest.length} more`);
  return element("div", [
    element("ul", [
      joint === null ? null : line("All changes together", "", joint),
      unexplained === null ? null : line("No setting", ", but what the orbit and tunes show", unexplained),
    ]),
    items.length === 0 ? null : element("p", ALONE, { className: "detail" }),
    element("ul", lines),
    rest.length === 0 ? null : element("details", [summary, element("ul", rest)], { open: isOpen }),
  ], { className: "changes" });
}
