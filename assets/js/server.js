// Requests to the server that sent this page.

export const root = document.documentElement.dataset.root;

/** Resolves to the JSON body plus `status`, which is 0 if the request was lost. */
export async function ask(path, options = {}) {
  try {
    const response = await fetch(root + path, { signal: AbortSignal.timeout(20000), ...options });
    const status = response.status;
    return { ...JSON.parse(await response.text(), unpack), status };
  } catch {
    return { status: 0, error: "The server does not answer." };
  }
}

function unpack(_, value) {
  if (typeof value?.f32 !== "string") return value;
  const text = atob(value.f32);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float32Array(bytes.buffer);
}

export const sleep = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));
