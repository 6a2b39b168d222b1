// The form's fields are the page's only state. Drops and examples fill them in.

export const ROLES = ["signers", "policy", "counts"];
const field = (role) => document.getElementById(role);

export function chosen() {
  const others = ROLES.flatMap((role) => [...field(role).files].map((file) => [role, file]));
  return {
    certificates: [...field("certificate").files],
    others: Object.fromEntries(others),
    leakBits: field("leak").value.trim(),
  };
}

export function put(role, files) {
  const transfer = new DataTransfer();
  files.forEach((file) => transfer.items.add(file));
  field(role).files = transfer.files;
}

// A file that is dropped on a field belongs there. Elsewhere, its name or its start decides.
export async function putDropped(files, target) {
  const forced = target.closest?.("[data-role]")?.dataset.role;
  const roles = await Promise.all(files.map((file) => forced ?? roleOf(file)));
  const having = (role) => files.filter((_, k) => roles[k] === role);
  for (const role of ROLES.filter((role) => having(role).length > 1)) {
    const names = having(role).map((file) => file.name);
    const label = field(role).labels[0].textContent;
    throw new Error(`“${label}” takes one file, not ${names.join(" and ")}`);
  }
  for (const role of new Set(roles)) put(role, having(role));
}

async function roleOf(file) {
  if (/\.json$/i.test(file.name)) return "certificate";
  if (/\.(toml|policy)$/i.test(file.name)) return "policy";
  if (/\.(csv|tsv|xlsx?)$/i.test(file.name)) return "counts";
  const start = await file.slice(0, 4096).text().catch(() => "");
  const hasKey = /^[^{]*(ssh|ecdsa)-\S+\s+AAAA/.test(start.replaceAll("\0", ""));
  return hasKey || /signers/i.test(file.name) ? "signers" : "certificate";
}
