/* Choosing a plan of a Woodstock model. The slider holds its number, and the server draws the rest. */

(function () {
  "use strict";
  const clientside = (window.dash_clientside = window.dash_clientside || {});

  clientside.woodstock = {
    choosePlan: (...values) => {
      const [number, shown] = values.slice(-2);
      const { triggered, triggered_id: id } = clientside.callback_context;
      if (!shown?.result || !triggered[0]?.value) return;
      const steps = { "model-previous": number - 1, "model-next": number + 1, "model-balanced": shown.suggested };
      const wanted = steps[id] ?? triggered[0].value.points?.[0]?.customdata;
      // Emptied, so that a second click on the same point counts.
      if (!(id in steps)) clientside.set_props(id, { clickData: null });
      if (wanted >= 1 && wanted <= shown.count) clientside.set_props("model-number", { value: wanted });
    },
  };
})();
