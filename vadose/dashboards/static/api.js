// Calls to the service.

export function address(path, parameters = {}) {
  const query = new URLSearchParams();
  for (const [name, values] of Object.entries(parameters)) {
    for (const value of [values].flat()) if (value != null && value !== "") query.append(name, value);
  }
  return `api/v1/${path}${query.toString() && "?"}${query}`;
}

export async function call(url, options = { signal: AbortSignal.timeout?.(60_000) }) {
  let response;
  try {
    response = await fetch(url, options);
  } catch {
    throw new Error("The service does not answer, so what you see may be out of date. Is `vadose run` still going?");
  }
  if (response.ok) return response;
  const told = await response.json().catch(() => ({}));
  throw new Error(told.error ?? `The service answered ${response.status} ${response.statusText}`);
}

export const get = async (path, parameters) => (await call(address(path, parameters))).json();

export async function post(path, body, password) {
  const bytes = new TextEncoder().encode(`:${password}`);
  const headers = password ? { Authorization: `Basic ${btoa(String.fromCharCode(...bytes))}` } : {};
  return (await call(address(path), { method: "POST", body, headers })).json();
}
