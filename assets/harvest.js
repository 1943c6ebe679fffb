/* Choosing a plan, and the schedule's part in the browser. */

(function () {
  "use strict";
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  // Pixels: a press that moves further is a drag, and a tap this near a point chooses it.
  const DRAG = 8;
  const NEAR = 28;
  // Milliseconds.
  const RESTED = 150;

  // The plan that is on its way to the screen, if any.
  let wanted = null;
  const plotIn = (id) => document.querySelector(`#${id} .js-plotly-plot`);

  function draw({ figures, marker, lead }) {
    const frontier = plotIn("frontier");
    const moved = { data: [marker], traces: [frontier.data.length - 1] };
    Plotly.animate(frontier, moved, { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } });
    for (const [id, { data, layout }] of Object.entries(figures)) Plotly.react(plotIn(id), data, { ...layout, autosize: true });
    // React owns these nodes, and is about to be given the same words.
    document.querySelectorAll("#headline p").forEach((figure, k) => {
      [figure.firstChild, figure.children[0].firstChild, figure.lastChild].forEach((node, part) => (node.nodeValue = lead[k][part]));
    });
  }

  // Plans that were fetched for the project as it now is, by number.
  let fetched = { stamp: null };

  function planOf(shown, number) {
    const stamp = shown.stamp + shown.address;
    if (fetched.stamp !== stamp) fetched = { stamp };
    const ask = () => fetch(shown.address + number).then((reply) => (reply.ok ? reply.json() : null), () => null);
    return (fetched[number] ??= ask()).then((plan) => structuredClone(plan));
  }

  /* The plan is drawn at once, and then the slider tells the server and the other views. */
  async function choose(number, shown) {
    wanted = number;
    const drawn = shown.address && !shown.moved ? await planOf(shown, number) : null;
    if (wanted !== number) return;
    if (drawn) {
      draw(drawn);
      await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
      if (wanted !== number) return;
    }
    wanted = null;
    clientside.set_props("drawn-at-once", { data: drawn && [shown.drawn, number] });
    clientside.set_props("plan-number", { value: number });
  }

  /* The dot of the plan that was moved by hand stands for that plan without its moves. */
  function chooseDot(number, current, shown) {
    if (!(number >= 1 && number <= shown.count)) return;
    if (number !== current) choose(number, shown);
    else if (shown.moved) clientside.set_props("discard-moves", { n_clicks: Date.now() });
  }

  let onScreen = null;

  clientside.harvest = {
    /* One of the server's texts, with its gaps filled. */
    text: (name, values) =>
      JSON.parse(document.getElementById("texts").dataset.texts)[name].replace(/\{(\w+)\}/g, (_, gap) => values[gap]),

    choosePlan: (...values) => {
      const [slider, shown] = values.slice(-2);
      const current = wanted ?? slider;
      const [trigger] = clientside.callback_context.triggered;
      if (!shown || !shown.count || !trigger || !trigger.value) return;
      const source = clientside.callback_context.triggered_id;
      const steps = { "previous-plan": current - 1, "next-plan": current + 1, "suggested-plan": shown.suggested };
      const flat = (trigger.value.points || []).filter((point) => !("z" in point));
      const number = source in steps ? steps[source] : flat.map((point) => point.customdata).find(Number.isInteger);
      chooseDot(number, current, shown);
    },

    /* The likeliest next choices are the plans on either side, and the one under the pointer. */
    fetchAhead: (shown, hovered) => {
      onScreen = shown;
      if (!shown?.address) return;
      const isHover = clientside.callback_context.triggered_id === "frontier";
      const numbers = isHover ? (hovered?.points || []).map((point) => point.customdata) : [shown.number - 1, shown.number + 1];
      for (const number of numbers) if (number >= 1 && number <= shown.count) planOf(shown, number);
    },

    sortOrder: (columns, before) => {
      const sorted = (columns || []).find((column) => column.sort);
      const order = sorted ? { colId: sorted.colId, sort: sorted.sort } : null;
      return JSON.stringify(order) === JSON.stringify(before || null) ? clientside.no_update : order;
    },

    selectStand: (rows) => {
      if (rows && rows.ids) return rows.place;
      return rows && rows.length ? Number(rows[0].place) : null;
    },
  };

  window.dashAgGridFunctions = {
    localNumber: (value, decimals, signed, [mark, group]) => {
      if (value == null) return "";
      const [whole, fraction] = Math.abs(value).toFixed(decimals).split(".");
      const sign = Number(value.toFixed(decimals)) < 0 ? "−" : signed ? "+" : "";
      return sign + whole.replace(/\B(?=(\d{3})+$)/g, group) + (fraction ? mark + fraction : "");
    },
  };

  /* Plotly reports a 3D click only if a frame is drawn while the button is down, and never for a finger. So the
     plans are put through the scene's own matrices, and the one nearest the tap is taken, unless a tooltip names
     another: that is the one in front. */
  function planAt({ plot, x, y, named }) {
    const scene = plot._fullLayout.scene?._scene;
    if (!scene?.glplot?.cameraParams) return null;
    const { model, view, projection } = scene.glplot.cameraParams;
    const box = scene.glplot.canvas.getBoundingClientRect();
    const times = (vector, matrix) => [0, 1, 2, 3].map((row) => vector.reduce((sum, one, k) => sum + matrix[4 * k + row] * one, 0));
    const plans = plot._fullData[0];
    if (named) return named;
    const distances = Array.from(plans.customdata, (_, k) => {
      const point = [..."xyz"].map((axis, i) => plans[axis][k] * scene.dataScale[i]);
      const [across, up, , depth] = [model, view, projection].reduce(times, [...point, 1]);
      return Math.hypot(box.left + (box.width * (1 + across / depth)) / 2 - x, box.top + (box.height * (1 - up / depth)) / 2 - y);
    });
    const least = Math.min(...distances);
    return least <= NEAR ? plans.customdata[distances.indexOf(least)] : null;
  }

  // Where the pointer has been since its last real move. Until it has rested, a tooltip is of where it was before.
  let rest = null;

  function planInTooltip(plot, event) {
    const hasRested = event.pointerType === "mouse" && rest && event.timeStamp - rest.timeStamp > RESTED;
    const title = hasRested && plot.querySelector(".hovertext .line");
    return title ? Number(title.textContent.replace(/\D/g, "")) : null;
  }

  let press = null;
  const listen = (name, act) => document.addEventListener(name, act, true);
  listen("pointerdown", (event) => {
    const plot = event.isPrimary && !event.button && event.target.closest(":is(#frontier, #model-frontier) .js-plotly-plot");
    press = plot ? { plot, x: event.clientX, y: event.clientY, named: planInTooltip(plot, event) } : null;
  });
  listen("pointermove", (event) => {
    if (!rest || Math.hypot(event.clientX - rest.clientX, event.clientY - rest.clientY) > DRAG) rest = event;
    if (press && Math.hypot(event.clientX - press.x, event.clientY - press.y) > DRAG) press = null;
  });
  listen("pointerup", () => {
    const number = press && planAt(press);
    if (number && press.plot.closest("#model-frontier")) clientside.set_props("model-number", { value: number });
    else if (number && onScreen) chooseDot(number, wanted ?? onScreen.number, onScreen);
    press = null;
  });
})();
