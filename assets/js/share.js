// The dialog that shares the present view.
import { make } from "./dom.js";
import { demoForm } from "./saving.js";
import { ask } from "./server.js";
import { state } from "./state.js";

let address = ""; // of this machine, as the teacher chose it

export async function share() {
  const [body, close] = [make("div"), make("button", { className: "button" }, "Close")];
  const dialog = make("dialog", { className: "share", ariaLabel: "Share this view" }, make("h2", {}, "Share this view"), body, state.config?.detached ? "" : demoForm(), close);
  await fill(body);
  close.onclick = () => dialog.close();
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}

async function fill(body) {
  const { url = state.url(), qr, note, adapters = [] } = await ask(`_share?${new URLSearchParams({ url: state.url(), address })}`);
  const embedded = new URL(url);
  embedded.searchParams.set("embed", "1");
  const frame = `<iframe src="${embedded.href.replaceAll("&", "&amp;")}" width="1100" height="640" title="Metascope"></iframe>`;
  const options = adapters.map((each) => make("option", { value: each.address, selected: each.address === embedded.hostname }, `${each.address} (${each.name})`));
  const menu = make("select", {}, ...options);
  menu.onchange = () => {
    address = menu.value;
    fill(body);
  };
  body.replaceChildren(
    qr ? make("img", { src: qr, alt: "QR code of the link" }) : "",
    options.length > 1 ? make("label", {}, "The network that the class is on", menu) : "",
    copyable("Link", url),
    copyable("To embed it in a web page", frame),
    make("p", { className: "help" }, note ?? ""),
  );
}

function copyable(label, value) {
  const box = make("input", { type: "text", readOnly: true, value });
  box.onfocus = () => box.select();
  return make("label", {}, label, box);
}
