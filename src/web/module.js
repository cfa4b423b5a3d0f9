
// Calling the WebAssembly module. Each call has a worker of its own, so a long trace cannot freeze
// the page, and a failed call leaves nothing behind.

const workerSource = new Blob([byId("worker").textContent], { type: "text/javascript" });
const workerAddress = URL.createObjectURL(workerSource);

async function compile() {
  const text = atob(byId("module").textContent);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}
const compiled = compile();

/**
 * Gives the module's reply, or null if `signal` ends the call first.
 * @type {(name: string, inputs?: Uint8Array[], signal?: AbortSignal) => Promise<?Object>}
 */
async function call(name, inputs = [], signal) {
  const module = await compiled;
  if (signal?.aborted) return null;
  const worker = new Worker(workerAddress);
  const answered = new Promise((resolve, reject) => {
    const fail = (cause) => reject(new Error(`The work stopped, perhaps out of memory (${cause})`));
    worker.onmessage = ({ data }) => (data.reply ? resolve(data.reply) : fail(data.failure));
    worker.onerror = (event) => reject(new Error(`The work could not start (${event.message})`));
    signal?.addEventListener("abort", () => resolve(null));
    worker.postMessage({ module, name, inputs });
  });
  return answered.finally(() => worker.terminate());
}
