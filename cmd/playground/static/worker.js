// The first message is the compiled module, and each later one a request in JSON.
importScripts("wasm_exec.js");

let started;

async function start(module) {
  const go = new Go();
  go.run(await WebAssembly.instantiate(module, go.importObject));
}

self.onmessage = async ({ data }) => {
  if (!started) {
    started = start(data);
    return;
  }
  try {
    await started;
    self.postMessage(JSON.parse(self.opscaleAnswer(data)));
  } catch (error) {
    self.postMessage({ Error: String(error) });
  }
};
