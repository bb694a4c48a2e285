// What the page's parts share.

export const element = (id) => document.getElementById(id);

/** Mark whether a button has anything to do. `disabled` would take the focus away from it. */
export function enable(id, isUseful) {
  element(id).setAttribute("aria-disabled", !isUseful);
}

/** A list item that holds a button. The label stays text. */
export function buttonItem(label, action) {
  const item = document.createElement("li");
  const button = item.appendChild(document.createElement("button"));
  button.textContent = label;
  button.addEventListener("click", action);
  return item;
}
