// The part of the share dialog that saves the page as a demo.
import { make, save } from "./dom.js";
import { root, sleep } from "./server.js";
import { state } from "./state.js";

export function demoForm() {
  const fields = [...document.querySelectorAll(".slider")].filter((each) => !each.closest("[hidden]")).map((each) => each.id.slice("param-".length));
  if (!fields.length) return "";
  const options = () => fields.map((field) => new Option(state.config.parameters[field].label, field));
  const [first, second] = [make("select", {}, ...options()), make("select", {}, new Option("none", ""), ...options())];
  first.value = [state.lastMoved, state.fieldOf(state.values.along)].find((field) => fields.includes(field)) ?? fields[0];
  const size = make("input", { type: "number", min: 4, max: 100, value: 15 });
  const [button, status] = [make("button", { className: "button primary" }, "Save as a demo"), make("span", { className: "help", role: "status" })];
  const about = "One HTML file of this view, in which these sliders work with no server.";
  const choices = make("div", { className: "choices" }, make("label", {}, "Slider", first), make("label", {}, "Second slider", second), make("label", {}, "At most, in MB", size));
  const form = make("div", { className: "demo-form" }, make("h3", {}, "Take it with you"), make("p", { className: "help" }, about), choices, make("p", {}, button, status));
  button.onclick = async () => {
    const sweep = [...new Set([first.value, second.value])].filter(Boolean);
    const query = `${new URL(state.url()).search.slice(1)}&${new URLSearchParams({ _sweep: sweep, _size: size.value })}`;
    button.disabled = true;
    status.textContent = await fetched(query, (text) => (status.textContent = text), () => form.isConnected).catch(() => "The server does not answer.");
    button.disabled = false;
  };
  return form;
}

/** Resolves to what happened. The work stops once it is no longer `wanted`. */
async function fetched(query, tell, wanted) {
  const headers = { "X-Lane": `${Math.random().toString(36).slice(2)}/demo` };
  while (wanted()) {
    const response = await fetch(`${root}_demo/${state.config.page}?${query}`, { headers });
    if (response.status === 200) {
      const [name, file] = [`${state.config.page}-demo.html`, await response.blob()];
      save(name, URL.createObjectURL(file));
      return `Saved ${name}, ${(file.size / 1e6).toFixed(1)} MB.`;
    }
    const { error, progress } = await response.json();
    if (error) return error;
    tell(`Computing the frames: ${Math.round(100 * progress)}%`);
    await sleep(400);
  }
  await fetch(`${root}_cancel`, { method: "POST", headers });
  return "";
}
