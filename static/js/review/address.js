// The view lives in the query string, so that a link, a reload and the Back button all restore it.

export const view = () => new URLSearchParams(location.search);

const isZoom = (name) => /\.[xy]$/.test(name);

// A value of null removes its name. With `rescale`, the plots go back to their default ranges.
export function changeView(changes, { rescale = false } = {}) {
  const query = view();
  if (rescale) [...query.keys()].filter(isZoom).forEach((name) => query.delete(name));
  for (const [name, value] of Object.entries(changes)) {
    if (value) query.set(name, value);
    else query.delete(name);
  }
  const search = query.size ? `?${query}`.replaceAll("%3A", ":").replaceAll("%2C", ",") : "";
  if (search !== location.search) history.pushState(null, "", location.pathname + search);
  document.dispatchEvent(new Event("review:view"));
}

export function showTimes(fromMs, toMs, options) {
  const [from, to] = [fromMs, toMs].map((ms) => new Date(Math.round(ms)).toISOString());
  changeView({ day: null, from, to, ...options?.also }, options);
}

export const showDay = (day) => changeView({ day, from: null, to: null }, { rescale: true });
