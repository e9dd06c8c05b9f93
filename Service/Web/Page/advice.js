// Asks for advice, and shows it. All pages, and the ADVICE PVs, share one request.
import { byId, dateAndTime, element, fixed, post, render, setText, signed, table, tell } from "./common.js";
import { numbersTable } from "./compare.js";

export function showAdvice({ advice }) {
  const isBusy = ["SEARCHING", "CONFIRMING"].includes(advice.state);
  const isAdvised = advice.state === "ADVISED";
  byId("advice-progress").hidden = !isBusy;
  byId("advice-progress").value = advice.progress ?? 0;
  byId("advice-cancel").hidden = advice.state === "IDLE";
  setText(byId("advice-cancel"), isBusy ? "Cancel" : "Clear");
  setText(byId("advice-message"), advice.state === "IDLE" ? "" : advice.message);
  byId("advice-message").classList.toggle("behind", advice.outdated);
  byId("advice-show").hidden = !isAdvised;
  byId("advice").hidden = !isAdvised;
  if (!isAdvised) return;

  byId("advice").classList.toggle("outdated", advice.outdated);
  byId("advice-outdated").hidden = !advice.outdated;
  setText(byId("advice-time"), `for the machine of ${dateAndTime(advice.time)}. Nothing is written to it.`);
  render(byId("advice-body"), advice, describe);
}

function describe({ changes, before, after, confirmation, leftOut }) {
  const setting = value => `${Number(value.toPrecision(6))}`;
  const pair = (from, to) => `${fixed(from, 1)} → ${fixed(to, 1)}`;
  const supplies = [
    table({
      title: "The largest change first",
      headers: ["Supply", "From", "To", "Unit", "%"],
      rows: changes.map(({ label, pv, from, to, unit, percent }) =>
        [`${label} (${pv})`, setting(from), setting(to), unit, percent === null ? "–" : signed(percent, 1)]),
    }),
    leftOut.length === 0 ? null : table({ title: "Left alone", headers: [], rows: leftOut.map(({ label, reason }) => [label, reason]) }),
  ];
  const effects = [
    numbersTable("What it would do", ["Before", before.quantities], ["After", after.quantities]),
    table({
      title: "Confirmed by tracking (mm)",
      headers: ["Direction", "δ (%)", "As modelled", "With errors"],
      rows: confirmation.map(ray =>
        [ray.direction, signed(100 * ray.delta, 1), pair(ray.beforeMm, ray.afterMm), pair(ray.beforeWithErrorsMm, ray.afterWithErrorsMm)]),
    }),
  ];
  return [supplies, effects].map(parts => element("div", parts, { className: "stack" }));
}

// Once a request is taken, the advice itself says how it stands.
async function ask(path, body) {
  if (await post(path, body, byId("advice-reply")) !== null) tell(byId("advice-reply"), "");
}

byId("advise").onclick = () => ask("api/advice", byId("advise-quadrupoles").checked ? { request: "quadrupoles" } : {});
byId("advice-cancel").onclick = () => ask("api/advice/cancel", {});
byId("advice-show").onclick = () => byId("advice").scrollIntoView();
