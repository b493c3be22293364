// Copies the planned end date of studies/end_date.html into the form around it.

document.addEventListener("htmx:afterSwap", (event) => {
  if (event.target.id !== "planned-end") return;
  const field = event.target.closest("form").elements.ends_on;
  const planned = event.target.querySelector("[data-ends-on]")?.dataset.endsOn ?? "";
  // Where there is no plan, a date that someone typed stays; one of an earlier plan goes.
  if (planned || field.value === field.dataset.planned) field.value = planned;
  field.dataset.planned = planned;
});
