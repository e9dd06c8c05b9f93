// The buttons that change the daemon's state or the simulator's.
import { byId, element, post } from "./common.js";

export function setUpControls({ scenarios, refusal }) {
  byId("scenarios").hidden = scenarios.length === 0;
  byId("scenario-buttons").replaceChildren(...scenarios.map(scenario => {
    const button = element("button", scenario.title, { className: "control" });
    button.id = `scenario-${scenario.name}`;
    button.title = scenario.description;
    button.onclick = () => post("api/scenario", { name: scenario.name }, byId("scenario-reply"));
    return button;
  }));

  for (const button of document.querySelectorAll("button.control")) button.disabled = refusal !== null;
  byId("control-reply").textContent = refusal === null ? "" : `Read-only: ${refusal}.`;
}

byId("recompute").onclick = () => post("api/recompute", {}, byId("control-reply"));
byId("take-reference").onclick = event => {
  const { warning } = event.target.dataset;
  const question = "Measure alarms and changes against the present state from now on, for everyone?";
  const doubt = `The machine is in ${warning}.\n\nMarking it hides any such loss from everyone. Mark it all the same?`;
  if (confirm(warning ? doubt : question)) post("api/reference", {}, byId("control-reply"));
};
byId("restore-reference").onclick = () => {
  if (confirm("Bring back the reference before this one, for everyone?")) post("api/reference/restore", {}, byId("control-reply"));
};
