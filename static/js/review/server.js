// Requests. Whatever goes wrong is thrown as an Error in words for the user.

export const links = () => document.getElementById("links").dataset;

async function ask(url, options) {
  let response;
  try {
    response = await fetch(url, options);
  } catch {
    throw new Error("The server does not answer. Load the page again to see what is stored.");
  }
  if (response.redirected) throw new Error("You are logged out. Load the page again to log in.");
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? `The server refused that (${response.status}). Load the page again.`);
}

export const getJson = async (url) => (await ask(url)).json();
export const getText = async (url) => (await ask(url)).text();

export async function post(url, fields) {
  const headers = { "X-CSRFToken": document.querySelector("#links [name=csrfmiddlewaretoken]").value };
  return (await ask(url, { method: "POST", headers, body: new URLSearchParams(fields) })).json();
}

// Answers may overtake each other. Each turn gives a function that says whether it is still the latest.
export function turns() {
  let latest = 0;
  return () => {
    const mine = ++latest;
    return () => mine === latest;
  };
}
