// What the page's parts share.

export const element = (id) => document.getElementById(id);

/** A list item that holds a button. The label stays text. */
export function buttonItem(label, action) {
  const item = document.createElement("li");
  const button = item.appendChild(document.createElement("button"));
  button.textContent = label;
  button.addEventListener("click", action);
  return item;
}
