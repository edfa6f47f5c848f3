// What is in view is kept in the address, so that a reload or a link shows the same.

export const place = new URLSearchParams(location.search);

/** The address of a view, in the namespace that is in view. */
export function linkTo(fields) {
  const given = Object.entries({ namespace: place.get("namespace"), ...fields }).filter(([, value]) => value);
  return `?${new URLSearchParams(given)}`;
}

/** A time is in the address as UTC, and in its field as the local time. */
function shown(field, value) {
  if (field.type !== "datetime-local" || Number.isNaN(Date.parse(value))) {
    return value;
  }

  const time = new Date(value);
  return new Date(time - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export function valueOf(field) {
  return field.type === "datetime-local" && field.value ? new Date(field.value).toISOString() : field.value.trim();
}

/** Fills a form from the address, and keeps the address up with it. */
export function bind(form, onChange) {
  for (const field of [...form.elements].filter(({ name }) => place.has(name))) {
    const first = field.value;
    field.value = shown(field, place.get(field.name));
    if (field.selectedIndex < 0) {
      field.value = first;
    }
  }

  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", ({ target }) => {
    if (valueOf(target)) {
      place.set(target.name, valueOf(target));
    } else {
      place.delete(target.name);
    }

    history.replaceState(null, "", `?${place}`);
    onChange();
    form.dispatchEvent(new Event("moved", { bubbles: true }));
  });
}
