// A request that is no longer wanted may run this long before its worker is replaced.
const graceMilliseconds = 40;
// A worker's first request gets longer, or a moving slider could keep any from starting.
const startMilliseconds = 250;
const cacheSize = 64;

// Solver puts requests to the library in a worker, one at a time.
export class Solver {
  #module;
  #worker;
  #spare;
  #isWarm = false;
  #job = null;
  #running = null;
  #deadline = null;
  #cache = new Map();

  constructor(module) {
    this.#module = module;
    this.#worker = this.#spawn();
    this.#spare = this.#spawn();
  }

  // solve cancels the earlier job. It calls onProgress with the answers so far, in the
  // order of the requests, or onError. Neither is called once there is a newer job.
  solve(requests, onProgress, onError) {
    this.#job = { requests: requests.map((request) => JSON.stringify(request)), answers: [], onProgress, onError };
    this.#advance();
  }

  #advance() {
    const job = this.#job;
    if (!job) return;
    while (this.#cache.has(job.requests[job.answers.length])) {
      job.answers.push(this.#cache.get(job.requests[job.answers.length]));
    }
    const next = job.requests[job.answers.length];
    if (next === undefined) {
      this.#job = null;
    } else if (this.#running === null) {
      this.#running = next;
      this.#worker.postMessage(next);
    }
    if (this.#running === null || job.requests.includes(this.#running)) {
      this.#clearDeadline();
    } else {
      this.#deadline ??= setTimeout(() => this.#replaceWorker(), this.#isWarm ? graceMilliseconds : startMilliseconds);
    }
    job.onProgress(job.answers, next === undefined);
  }

  #receive(answer) {
    const request = this.#running;
    this.#running = null;
    this.#isWarm = true;
    this.#clearDeadline();
    if (!answer.Error) {
      this.#cache.set(request, answer);
      if (this.#cache.size > cacheSize) this.#cache.delete(this.#cache.keys().next().value);
    } else if (this.#job?.requests.includes(request)) {
      this.#fail(answer.Error);
    }
    this.#advance();
  }

  #fail(message) {
    const job = this.#job;
    this.#job = null;
    job?.onError(message);
  }

  #clearDeadline() {
    clearTimeout(this.#deadline);
    this.#deadline = null;
  }

  // WebAssembly cannot be interrupted, so a long solve ends with its worker.
  #replaceWorker() {
    this.#worker.terminate();
    this.#worker = this.#spare;
    this.#spare = this.#spawn();
    this.#running = null;
    this.#isWarm = false;
    this.#clearDeadline();
    this.#advance();
  }

  #spawn() {
    const worker = new Worker("worker.js");
    worker.onmessage = ({ data }) => worker === this.#worker && this.#receive(data);
    worker.onerror = (event) => this.#fail(event.message ?? "its worker did not start");
    worker.postMessage(this.#module);
    return worker;
  }
}
