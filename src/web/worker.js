// Makes one call into the WebAssembly module, away from the thread that draws the page.
"use strict";

/** The inputs go into the module's first buffers, and the reply comes from this one. */
const REPLY = 3;

async function callModule({ module, name, inputs }) {
  const { exports } = await WebAssembly.instantiate(module);
  const buffer = (which, length) => {
    // An address above 2 GiB comes back negative, unless it is made unsigned.
    const address = exports.web_buffer(which, length) >>> 0;
    return new Uint8Array(exports.memory.buffer, address, length);
  };
  inputs.forEach((bytes, which) => buffer(which, bytes.length).set(bytes));
  const length = exports[name]();
  return JSON.parse(new TextDecoder().decode(buffer(REPLY, length)));
}

onmessage = (event) =>
  callModule(event.data).then(
    (reply) => postMessage({ reply }),
    (error) => postMessage({ failure: error.message }),
  );
