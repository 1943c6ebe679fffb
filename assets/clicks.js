/* A button that removes a row is gone before the second half of a double click, which would then land on the next
   row's. So in such a list only the first half counts. */

(function () {
  "use strict";
  const firstOnly = (event) => {
    if (event.detail > 1 && event.target.closest?.(".entry button, .offers button, .remedy button, .records button, #comparison button")) event.stopPropagation();
  };
  document.addEventListener("click", firstOnly, true);
})();
