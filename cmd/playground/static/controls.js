// Ties each control that has a name to the setting of that name.
const controls = () => document.querySelectorAll("button[name], input[name], select[name]");

function valueOf(control) {
  if (control.type === "checkbox") return control.checked;
  return control.type === "range" ? control.valueAsNumber : control.value;
}

export function bindControls(onChange, onSlide) {
  for (const control of controls()) {
    const report = control.type === "range" ? onSlide : onChange;
    const event = control.tagName === "BUTTON" ? "click" : "input";
    control.addEventListener(event, () => report({ [control.name]: valueOf(control) }));
  }
}

export function showControls(settings) {
  for (const control of controls()) {
    const value = settings[control.name];
    if (control.tagName === "BUTTON") control.setAttribute("aria-pressed", control.value === value);
    else if (control.type === "checkbox") control.checked = value;
    else control.value = value;
  }
}
