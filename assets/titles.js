/* Plotly centres an axis title on its axis, and cuts off what then passes the edge of the figure. So after each
   drawing a title is moved back inside, and if it is longer than the whole figure it is made smaller. */

(function () {
  "use strict";
  // Pixels.
  const EDGE = 2;
  const watched = new WeakSet();

  function fit(title, frame) {
    const isUpright = !title.matches(".xtitle");
    // In the direction of reading, which for an upright title is up the screen.
    const ends = (box) => (isUpright ? [-box.bottom, -box.top] : [box.left, box.right]);
    const [first, last] = ends(frame).map((end, k) => end + (k ? -EDGE : EDGE));
    title.removeAttribute("dx");
    const [start, end] = ends(title.getBoundingClientRect());
    if (start >= first && end <= last) return;
    const scale = Math.min((last - first) / (end - start), 1);
    title.style.fontSize = `${Math.floor(10 * scale * parseFloat(title.style.fontSize)) / 10}px`;
    const [newStart, newEnd] = ends(title.getBoundingClientRect());
    title.setAttribute("dx", Math.max(first - newStart, 0) + Math.min(last - newEnd, 0));
  }

  function fitAll(plot) {
    const frame = plot.getBoundingClientRect();
    if (frame.width) for (const title of plot.querySelectorAll(".xtitle, .ytitle, .y2title")) fit(title, frame);
  }

  const plots = document.getElementsByClassName("js-plotly-plot");
  new MutationObserver(() => {
    for (const plot of plots) {
      if (watched.has(plot) || !plot.on) continue;
      watched.add(plot);
      plot.on("plotly_afterplot", () => fitAll(plot));
      fitAll(plot);
    }
  }).observe(document.body, { childList: true, subtree: true });
})();
