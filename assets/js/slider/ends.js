// The boxes in which a slider's ends are typed.
import { assign, make } from "../dom.js";
import { notify } from "../notice.js";
import { state } from "../state.js";
import { limitsOf, rangeOf, zoomed } from "./scale.js";

export function bindEnds(name) {
  const { label } = state.config.parameters[name];
  const title = `Zoom ${label}: type its ends`;
  const button = make("button", { className: "icon zoom", title, ariaLabel: title });
  const boxes = ["Low", "High"].map((end) => make("input", { type: "text", ariaLabel: `${end} end of ${label}`, autocomplete: "off" }));
  const reset = make("button", { className: "link", ariaLabel: `Reset the range of ${label}` }, "Reset range");
  const row = make("div", { className: "ends" }, boxes[0], reset, boxes[1]);
  let open = false;

  const show = () => {
    const range = rangeOf(name);
    assign(row, "hidden", !(open || range.zoomed));
    assign(button, "ariaExpanded", String(!row.hidden));
    assign(reset, "disabled", !range.zoomed);
    boxes.forEach((box, i) => {
      const text = String(i ? range.high : range.low);
      if (box.defaultValue !== text) box.value = box.defaultValue = text;
    });
  };
  button.onclick = () => {
    open = row.hidden;
    show();
    if (!row.hidden) boxes[0].select();
  };
  reset.onclick = () => {
    open = false;
    state.set({ [`${name}_range`]: "" });
  };
  row.onchange = () => {
    const { low, high } = limitsOf(name);
    const ends = boxes.map((box) => Number(box.value.replace("−", "-").trim() || NaN));
    const changes = low <= ends[0] && ends[0] < ends[1] && ends[1] <= high ? zoomed(name, ...ends, true) : {};
    const valid = name in changes;
    state.set(changes);
    notify("input", valid ? "" : `The ends of ${label} must be two rising numbers${high < 1e99 ? ` from ${low} to ${high}` : ""}.`);
    for (const box of boxes) box.ariaInvalid = String(!valid);
  };
  return { button, row, show };
}
