// One worker with the verifier in it. After any failure it is dead, and the page makes another.

export class Engine {
  dead = false;
  busy = false;
  #worker;
  #waiting;

  constructor(onProgress) {
    this.ready = this.#answer();
    try {
      // A worker inherits the page's content security policy only if it starts from a blob.
      const source = `import ${JSON.stringify(new URL("worker.js", import.meta.url))};`;
      const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
      this.#worker = new Worker(url, { type: "module" });
    } catch (error) {
      this.stop(error.message);
      return;
    }
    this.#worker.onerror = (event) => this.stop(event.message || "the verifier did not start");
    this.#worker.onmessageerror = () => this.stop("the verifier's answer was lost");
    this.#worker.onmessage = ({ data }) => {
      if (this.dead) return;
      if (data.progress) onProgress(data.progress);
      else if (data.answer) this.#waiting.resolve(data.answer);
      else this.stop(data.failure || "the verifier crashed");
    };
  }

  // Call this once `ready` has settled, and for one job at a time.
  async check(job) {
    if (this.dead) throw new Error("the verifier has stopped");
    this.busy = true;
    try {
      const answer = this.#answer();
      this.#worker.postMessage(job);
      return await answer;
    } finally {
      this.busy = false;
    }
  }

  stop(cause) {
    this.dead = true;
    this.#worker?.terminate();
    this.#waiting.reject(new Error(cause));
  }

  #answer() {
    return new Promise((resolve, reject) => (this.#waiting = { resolve, reject }));
  }
}
