// The control for files: choose or drop them, watch them go up, remove them.
import { make } from "./dom.js";
import { notify } from "./notice.js";
import { ask, root } from "./server.js";
import { state } from "./state.js";

const MOST_BYTES = 200e6;

export function bindUploads(main) {
  for (const host of main.querySelectorAll(".control.files [data-field]")) bind(host);
}

function bind(host) {
  const name = host.dataset.field;
  const { most, accept } = state.config.parameters[name];
  const input = make("input", { id: `field-${name}`, type: "file", multiple: most > 1, accept });
  const prompt = most > 1 ? "Choose or drop files" : "Choose or drop a file";
  const words = make("span", {}, prompt);
  const list = make("ul", { className: "uploads" });
  const earlier = make("details", { className: "earlier", hidden: true });
  earlier.append(make("summary", {}, "Earlier uploads"), make("ul"));
  host.append(make("div", { className: "drop" }, words, input), list, earlier);
  const ids = () => state.values[name].split(",").filter(Boolean);

  input.onchange = async () => {
    const added = [];
    const problems = [];
    for (const file of [...input.files]) {
      if (most > 1 && ids().length + added.length >= most) {
        problems.push(`“${file.name}” was left out: the limit is ${most} files.`);
        continue;
      }
      const answer = await send(file, (share) => {
        words.textContent = `${file.name}: ${Math.round(100 * share)}%`;
      });
      if (answer.id) added.push(answer.id);
      else problems.push(answer.error);
    }
    input.value = "";
    words.textContent = prompt;
    notify("upload", problems.join(" "));
    if (!added.length) return;
    // On /network, a new table takes over from a typed graph.
    if ("graph" in state.values) state.set({ graph: "", dwells: "", exit: "", distance: "1" });
    state.set({ [name]: [...(most > 1 ? ids() : []), ...added].join(",") });
  };

  const row = (id, title) => {
    const remove = make("button", { className: "icon close", ariaLabel: `Remove ${title}` });
    remove.onclick = async () => {
      state.set({ [name]: ids().filter((other) => other !== id).join(",") });
      await ask(`_uploads/${id}`, { method: "DELETE" });
      show();
    };
    if (ids().includes(id)) return make("li", {}, make("span", { title }, title), remove);
    const use = make("button", { className: "link", ariaLabel: `Use ${title}` }, "Use");
    use.onclick = () => state.set({ [name]: [...ids(), id].slice(-most).join(",") });
    return make("li", {}, make("span", { title }, title), use, remove);
  };

  /** The files in use, and folded away, this browser's others: they count against its quota. */
  async function show() {
    const { uploads = [] } = await ask("_uploads");
    const titleOf = (id) => uploads.find((each) => each.id === id)?.name ?? "(no longer available)";
    list.replaceChildren(...ids().map((id) => row(id, titleOf(id))));
    const inUse = Object.values(state.values).join();
    const spare = uploads.filter(({ id }) => !inUse.includes(id));
    earlier.hidden = !spare.length;
    earlier.lastChild.replaceChildren(...spare.map(({ id }) => row(id, titleOf(id))));
  }
  state.subscribe((names) => names.some((each) => state.config.parameters[each].kind === "files") && show());
  show();
}

function send(file, report) {
  if (file.size > MOST_BYTES) {
    const way = "The command line has no such limit: see metascope --help.";
    return { error: `“${file.name}” is larger than the 200 MB limit for uploads. ${way}` };
  }
  return new Promise((resolve) => {
    const request = new XMLHttpRequest(); // fetch does not report an upload's progress
    const lost = { error: `“${file.name}” did not reach the server. Try again.` };
    request.open("POST", `${root}_uploads?${new URLSearchParams({ name: file.name })}`);
    request.responseType = "json";
    request.upload.onprogress = (event) => report(event.loaded / event.total);
    request.onloadend = () => resolve(request.response ?? lost);
    request.send(file);
  });
}
