// The one line that says what the last action did, or why it failed.

const line = document.getElementById("status");

export function say(words, { kind = "success", undo } = {}) {
  line.replaceChildren();
  if (!words) return;
  const notice = Object.assign(document.createElement("div"), { className: `notice ${kind}` });
  notice.append(Object.assign(document.createElement("span"), { textContent: words }));
  if (undo) {
    const button = Object.assign(document.createElement("button"), { className: "small", textContent: "Undo" });
    Object.assign(button.dataset, { command: "undo", url: undo });
    notice.append(button);
  }
  line.append(notice);
  notice.scrollIntoView({ block: "nearest" });
}

// For event handlers: a failure is shown, not lost in the console.
export const reporting = (action) => async (...given) => {
  try {
    await action(...given);
  } catch (error) {
    say(error.message, { kind: "error" });
  }
};
