/* Runs before the page's own scripts, and gives the tests `settled()`. */

(function () {
  "use strict";
  // Milliseconds: the schedule's pause before it acts on a search. The grid's longer timers only fade scroll bars.
  const LONGEST_TIMER = 300;
  const { setTimeout, clearTimeout, fetch } = window;
  const timers = new Map();
  let requests = 0;

  window.setTimeout = (action, delay, ...values) => {
    const timer = setTimeout(() => {
      timers.delete(timer);
      action(...values);
    }, delay);
    if (!(delay > LONGEST_TIMER)) timers.set(timer, `a timer of ${delay} ms: ${action}`);
    return timer;
  };
  window.clearTimeout = (timer) => {
    timers.delete(timer);
    clearTimeout(timer);
  };
  window.fetch = (...values) => {
    requests += 1;
    return fetch(...values).finally(() => (requests -= 1));
  };

  function busyWith() {
    if (requests) return "a request";
    if (document.querySelector("._dash-loading-callback")) return "a callback";
    if (timers.size) return timers.values().next().value;
    const plots = Array.from(document.querySelectorAll(".dash-graph--pending"));
    return plots.some((plot) => plot.checkVisibility()) ? "a plot" : null;
  }

  /* One piece of work can hand over to the next through a frame, so two in a row must be quiet. */
  window.settled = async (timeout) => {
    const deadline = performance.now() + timeout;
    for (let quiet = 0; quiet < 2; ) {
      await new Promise(requestAnimationFrame);
      await new Promise((done) => setTimeout(done));
      const work = busyWith();
      if (work && performance.now() > deadline) throw new Error(`The page is still busy with ${work}`);
      quiet = work ? 0 : quiet + 1;
    }
  };
})();
