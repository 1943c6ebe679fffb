/* A name that has just been typed may not have reached the server, so the report's link takes what is on screen. */

(function () {
  "use strict";
  const asOnScreen = (event) => {
    const link = event.target.closest?.("#download-html");
    const fields = document.querySelector(".export-fields");
    if (!link || !fields) return;
    const address = new URL(link.href);
    for (const name of ["forest_name", "prepared_by"]) address.searchParams.set(name, fields.querySelector(`[name=${name}]`).value);
    address.searchParams.set("with_schedule", fields.querySelector(".with-schedule input").checked ? "1" : "0");
    link.href = address.pathname + address.search;
  };
  document.addEventListener("click", asOnScreen, true);
})();
