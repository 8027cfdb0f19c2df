// Saving a file that the server may first have to compute.
import { save } from "./dom.js";
import { root, sleep, tabId } from "./server.js";

/** Resolves to `{ size }` or `{ error }`. `tell` hears the share done, and the work stops once it is no longer `wanted`. */
export async function download(path, filename, tell, wanted = () => true) {
  const headers = { "X-Lane": `${tabId}/${filename}` };
  try {
    for (; wanted(); await sleep(400)) {
      const response = await fetch(root + path, { headers });
      if (response.status === 200) {
        const file = await response.blob();
        save(filename, URL.createObjectURL(file));
        return { size: file.size };
      }
      const { error, progress } = await response.json();
      if (error) return { error };
      tell(progress);
    }
    await fetch(`${root}_cancel`, { method: "POST", headers });
    return { error: "Cancelled." };
  } catch {
    return { error: "The server does not answer." };
  }
}
